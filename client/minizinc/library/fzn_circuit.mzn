predicate fzn_circuit(array[int] of var int: x) =
  takt_circuit(x, takt_first(index_set(x)));
