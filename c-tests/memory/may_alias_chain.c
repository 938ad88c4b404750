// marked lines only
#define LOOSE __attribute__((__may_alias__))
int fill(int *whole, void *raw) {
  typedef short LOOSE half;
  typedef half part;
  typedef part *parts;
  *whole = 0;
  ((parts)raw)[1] = 0x7fff;
  return *whole * 2; //= signed-overflow flagged
}
