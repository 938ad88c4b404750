// marked lines only
typedef unsigned __attribute__((aligned(1))) loose;
int overlap(loose *a, loose *b) {
  *a = 0;
  *b = 200;
  return (int)*a * 1000000; //= signed-overflow flagged
}
