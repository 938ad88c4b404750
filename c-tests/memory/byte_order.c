// marked lines only
struct __attribute__((scalar_storage_order("big-endian"))) wire { int length; };
int swapped(void) {
  union { struct wire wire; int raw; } it;
  it.wire.length = 127;
  return it.raw * 2; //= signed-overflow diagnosed
}
