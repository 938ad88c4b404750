// marked lines only
static int base;
static void set(int value) { base = value; }
static int scale(int x) { return x * 1000; }
int get(void) { return base; }
extern int total __attribute__((alias("base")));
void put(int) __attribute__((alias("set")));
[[gnu::alias("put")]] void put_again(int);
#define EXPORT(name, target) extern __typeof(target) name __attribute__((__alias__(#target)))
EXPORT(scaled, scale);
