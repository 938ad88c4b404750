// marked lines only
static int persistent __attribute__((persistent)) = 1;
static int unset __attribute__((section(".noinit")));
static _Alignas(8) int aligned __attribute__((unused)) = 1;
#pragma location = 0x200
static int located = 1;
#pragma clang section data = "own"
static int moved = 1;
#pragma clang section data = ""
int main(void) {
  int a = aligned + 1; //= signed-overflow proved
  a = persistent + 1;  //= signed-overflow flagged
  a = unset + 1;       //= signed-overflow flagged
  a = located + 1;     //= signed-overflow flagged
  a = moved + 1;       //= signed-overflow flagged
  int local __attribute__((vendor_shared)) = 1;
  return local + 1; //= signed-overflow flagged
}
