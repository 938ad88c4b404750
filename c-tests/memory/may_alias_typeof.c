// marked lines only
#define LOOSE __attribute__((__may_alias__))
int fill(int *whole, void *raw) {
  typedef short LOOSE half;
  *whole = 0;
  ((__typeof__(half) *)raw)[1] = 0x7fff;
  return *whole * 2; //= signed-overflow flagged
}
