// marked lines only
// flags: types_differ_other.c
extern short halves[2];
extern int same[];
void fill(void);
int main(void) {
  halves[1] = 0;
  fill();
  same[1] = 3;
  int small = same[1] * 1000; //= signed-overflow proved
  return halves[1] * 100000;  //= signed-overflow flagged
}
