/* The product in the size of a variable-length array. */
#include <stdlib.h>
struct point { int x, y, z; };
typedef long word;
#define BYTES(type, n) sizeof(type[n])
void use(void *);

size_t basic(size_t n) { return sizeof(unsigned short[n]); }           //= size-overflow violated
size_t tagged(size_t n) { return sizeof(struct point[n]); }            //= size-overflow violated
size_t pointers(size_t n) { return sizeof(char *[n]); }                //= size-overflow violated
size_t in_macro(size_t n) { return BYTES(word, n); }                   //= size-overflow violated
size_t square(unsigned n) { return sizeof(int[n][n]); }                //= size-overflow violated
size_t with_constant(size_t n) { return sizeof(char[n][3]); }          //= size-overflow violated
size_t of_typeof(size_t n, int x) { return sizeof(__typeof__(x)[n]); } //= size-overflow flagged
void *negative(int n) { return malloc(sizeof(int[n])); }               //= size-overflow flagged

void declared(size_t n) {
  double all[n]; //= size-overflow violated
  use(all);
}

void *by_pointer(size_t n) {
  double (*rows)[n] = 0;       //= size-overflow violated
  return malloc(sizeof *rows); //= size-overflow violated
}

void *by_typedef(size_t n) {
  typedef double row[n];
  return malloc(sizeof(row)); //= size-overflow flagged
}

void declared_by_typedef(size_t n) {
  typedef double row[n];
  row one; //= size-overflow flagged
  use(one);
}

size_t row_of(unsigned short n, unsigned short m) {
  double grid[n][m];
  use(grid);
  return sizeof grid[0];
}

void *by_parameter(size_t n, double (*rows)[n]) {
  return malloc(sizeof *rows); //= size-overflow flagged
}

void *bounded(size_t n) { return n < 1000 ? malloc(sizeof(double[n][n])) : 0; } //= size-overflow proved
size_t of_bytes(size_t n) { return sizeof(char[n]); }

#define SQUARE(n) sizeof(short[n][n])
int once(unsigned char n) {
  unsigned char before = n;
  if (n != 3) return 0;
  size_t a = sizeof(int[n++]), b = SQUARE(before), c = sizeof(int[before + 1][2][before]);
  //@ assert n == 4 && a == 12 && b == 18 && c == 96;
  return 0;
}

int exact(size_t n) {
  if (n != 5) return 0;
  int grid[n][2];
  use(grid);
  size_t a = sizeof grid, b = sizeof(struct point[n]), c = sizeof(long double[n]) / sizeof(long double);
  //@ assert a == 40 && b == 60 && c == 5;
  return 0;
}
