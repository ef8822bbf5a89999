predicate fzn_alldifferent_except_reif(
  array[int] of var int: x, set of int: except, var bool: holds
);
