// marked lines only
static int first __attribute__((section("row"))) = 1;
static int second __attribute__((section("row"))) = 2;
static int last __attribute__((section("row"))) = 3;
extern int row_start[];
int main(int argc, char **argv) {
  second = 0;
  if (argc == 2) {
    row_start[1] = 2147483647;
    return second + 1; //= signed-overflow flagged
  }
  for (int *at = &first + 1; at < &last; at++) *at = 2147483647;
  return second + 1; //= signed-overflow flagged
}
