// marked lines only
// flags: aliases_other.c
#include <limits.h>
extern int total;
void put(int), put_again(int);
int get(void), scaled(int);
static void reference(int) __attribute__((weakref("put")));
int main(int argc, char **argv) {
  put_again(4);
  int small = total * scaled(2); //= signed-overflow proved
  reference(INT_MAX);
  if (argc == 2) return total + 1; //= signed-overflow violated
  total = INT_MIN;
  return get() - 1; //= signed-overflow violated
}
