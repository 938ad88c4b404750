// marked lines only
int fill(int *whole, void *raw) {
  typedef short __attribute__((may_alias)) half;
  half *parts = raw;
  *whole = 0;
  parts[0] = -1; parts[1] = 0x7fff;
  return *whole + 1; //= signed-overflow flagged
}
