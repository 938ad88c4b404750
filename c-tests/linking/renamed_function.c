// marked lines only
static int base;
void set(int value) { base = value; }
void put(int);
#pragma redefine_extname put set
int main(void) {
  put(2147483647);
  return base + 1; //= signed-overflow violated
}
