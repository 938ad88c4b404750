// marked lines only
#include <dlfcn.h>
int scale(int x) { return x * 1000; }        //= signed-overflow flagged
static int own(int x) { return x * 1000; }   //= signed-overflow proved
int level;
int main(void) {
  scale(1), own(1);
  level = 0;
  dlopen("plugin.so", RTLD_NOW);
  return level + 1; //= signed-overflow flagged
}
