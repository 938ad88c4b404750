// marked lines only
struct halves { short low; short __attribute__((may_alias)) high; };
int fill(int *whole, void *raw) {
  struct halves *parts = raw;
  *whole = 0;
  parts->high = 0x7fff;
  return *whole * 2; //= signed-overflow flagged
}
