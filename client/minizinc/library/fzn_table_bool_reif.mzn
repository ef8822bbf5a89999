predicate fzn_table_bool_reif(
  array[int] of var bool: x, array[int, int] of bool: rows, var bool: holds
) =
  takt_table_reif([bool2int(b) | b in x], [bool2int(b) | b in array1d(rows)], holds);
