predicate fzn_inverse(array[int] of var int: f, array[int] of var int: g) =
  takt_inverse(f, takt_first(index_set(f)), g, takt_first(index_set(g)));
