% MiniZinc reads this file with every model.

% Set variables become Booleans.
include "nosets.mzn";

% FlatZinc has flat arrays that start at 1. So these take tables row by row, and `first` is the
% number that stands for the first position.
predicate takt_circuit(array[int] of var int: next, int: first);
predicate takt_circuit_reif(array[int] of var int: next, int: first, var bool: holds);
predicate takt_subcircuit(array[int] of var int: next, int: first);
predicate takt_subcircuit_reif(array[int] of var int: next, int: first, var bool: holds);
predicate takt_inverse(
  array[int] of var int: f, int: f_first, array[int] of var int: g, int: g_first
);
predicate takt_inverse_reif(
  array[int] of var int: f, int: f_first, array[int] of var int: g, int: g_first,
  var bool: holds
);
predicate takt_table(array[int] of var int: x, array[int] of int: rows);
predicate takt_table_reif(array[int] of var int: x, array[int] of int: rows, var bool: holds);
predicate takt_bin_packing(
  array[int] of var int: load, int: first, array[int] of var int: bin,
  array[int] of int: weight
);
predicate takt_bin_packing_reif(
  array[int] of var int: load, int: first, array[int] of var int: bin,
  array[int] of int: weight, var bool: holds
);
predicate takt_regular(
  array[int] of var int: x, array[int] of int: transitions, int: start, set of int: accepting
);
predicate takt_regular_reif(
  array[int] of var int: x, array[int] of int: transitions, int: start, set of int: accepting,
  var bool: holds
);

% A task counts only if it is present.
predicate takt_cumulative_opt(
  array[int] of var bool: present, array[int] of var int: s, array[int] of var int: d,
  array[int] of var int: r, var int: capacity
);
predicate takt_disjunctive_opt(
  array[int] of var bool: present, array[int] of var int: s, array[int] of var int: d
);
predicate takt_disjunctive_strict_opt(
  array[int] of var bool: present, array[int] of var int: s, array[int] of var int: d
);

% y is the x of the first c that holds, or else the last x.
predicate takt_if_then_else(array[int] of var bool: c, array[int] of var int: x, var int: y);

function int: takt_first(set of int: positions) =
  if card(positions) = 0 then 1 else min(positions) endif;

% Triples of state, symbol and next state.
function array[int] of int: takt_transitions(array[int, int] of int: d) =
  [[q, s, d[q, s]][k] | q in index_set_1of2(d), s in index_set_2of2(d) where d[q, s] != 0, k in 1..3];
function array[int] of int: takt_transitions(array[int, int] of set of int: d) =
  [[q, s, next][k] | q in index_set_1of2(d), s in index_set_2of2(d), next in d[q, s], k in 1..3];
