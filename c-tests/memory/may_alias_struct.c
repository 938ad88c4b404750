// marked lines only
/* The attribute is on a struct that is declared in the function. */
int fill(int *whole, void *raw) {
  struct __attribute__((may_alias)) halves { short low, high; } *parts = raw;
  *whole = 0;
  parts->high = 0x7fff;
  return *whole * 2; //= signed-overflow flagged
}
