predicate fzn_inverse_reif(array[int] of var int: f, array[int] of var int: g, var bool: holds) =
  takt_inverse_reif(f, takt_first(index_set(f)), g, takt_first(index_set(g)), holds);
