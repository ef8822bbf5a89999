predicate fzn_bin_packing_load_reif(
  array[int] of var int: load, array[int] of var int: bin, array[int] of int: weight,
  var bool: holds
) =
  takt_bin_packing_reif(load, takt_first(index_set(load)), bin, weight, holds);
