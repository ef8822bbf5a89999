predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: rows) =
  takt_table([bool2int(b) | b in x], [bool2int(b) | b in array1d(rows)]);
