predicate fzn_circuit_reif(array[int] of var int: x, var bool: holds) =
  takt_circuit_reif(x, takt_first(index_set(x)), holds);
