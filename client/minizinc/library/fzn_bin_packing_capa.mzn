predicate fzn_bin_packing_capa(
  array[int] of int: capacity, array[int] of var int: bin, array[int] of int: weight
) =
  let {
    array[int] of var int: load = [let { var 0..c: part } in part | c in capacity];
  } in takt_bin_packing(load, takt_first(index_set(capacity)), bin, weight);
