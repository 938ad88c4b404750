// marked lines only
// Another file may replace each of these.
#pragma weak before
int before(void) { return 1; }
int after(void) { return 1; }
#pragma weak after
int declared_later(void) { return 1; }
int declared_later(void) __attribute__((weak));
int limit = 1;
#pragma weak limit
__attribute__((weak)) int divisor = 1;
__attribute__((noinline, cold)) static int plain(void) { return 1; }
int main(void) {
  int a = 100 / divisor;    //= division-by-zero unrefuted
  a = limit + 1;            //= signed-overflow flagged
  a = before() + 1;         //= signed-overflow flagged
  a = after() + 1;          //= signed-overflow flagged
  a = declared_later() + 1; //= signed-overflow flagged
  return plain() + 1;       //= signed-overflow proved
}
