// The arithmetic of exact.ml. This file is trusted.
//
// An integer is a Number while that is exact, and a BigInt beyond. So each has one form, and
// JavaScript's comparisons, to which js_of_ocaml compiles OCaml's, are right for all of them.

//Provides: exact_of_big
function exact_of_big(big) {
  var small = Number(big);
  return Number.isSafeInteger(small) ? small : big;
}

//Provides: exact_are_small
function exact_are_small(a, b) {
  return typeof a === "number" && typeof b === "number";
}

//Provides: exact_add const
//Requires: exact_of_big, exact_are_small
function exact_add(a, b) {
  if (exact_are_small(a, b) && Number.isSafeInteger(a + b)) return a + b;
  return exact_of_big(globalThis.BigInt(a) + globalThis.BigInt(b));
}

//Provides: exact_successor const
//Requires: exact_add
function exact_successor(a) {
  return exact_add(a, 1);
}

//Provides: exact_subtract const
//Requires: exact_of_big, exact_are_small
function exact_subtract(a, b) {
  if (exact_are_small(a, b) && Number.isSafeInteger(a - b)) return a - b;
  return exact_of_big(globalThis.BigInt(a) - globalThis.BigInt(b));
}

//Provides: exact_multiply const
//Requires: exact_of_big, exact_are_small
function exact_multiply(a, b) {
  if (exact_are_small(a, b) && Number.isSafeInteger(a * b)) return a * b;
  return exact_of_big(globalThis.BigInt(a) * globalThis.BigInt(b));
}

//Provides: exact_remainder
//Requires: exact_of_big, exact_are_small
function exact_remainder(a, b) {
  if (exact_are_small(a, b) && b !== 0) return a % b;
  return exact_of_big(globalThis.BigInt(a) % globalThis.BigInt(b));
}

//Provides: exact_divide
//Requires: exact_of_big, exact_are_small
function exact_divide(a, b) {
  if (exact_are_small(a, b) && b !== 0) return (a - (a % b)) / b;
  return exact_of_big(globalThis.BigInt(a) / globalThis.BigInt(b));
}
