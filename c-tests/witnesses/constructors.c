// marked lines only
// A constructor has run before `main` does.
static int direct, nested, pointed, earlier, untouched;
int external, preset = 4;
static int *where = &pointed;

static void set(void) { nested = 4; }

__attribute__((constructor(101))) static void first(void)
{
    direct = external = earlier = 4;
    *where = 4;
    set();
}

__attribute__((constructor(102))) static void second(void)
{
    direct = 100 / earlier; //= division-by-zero unrefuted
}

int main(int argc, char **argv)
{
    switch (argc) {
    case 1: return 100 / direct; //= division-by-zero unrefuted
    case 2: return 100 / nested; //= division-by-zero unrefuted
    case 3: return 100 / pointed; //= division-by-zero unrefuted
    case 4: return 100 / external; //= division-by-zero unrefuted
    case 5: return 100 / preset; //= division-by-zero unrefuted
    default: return 100 / untouched; //= division-by-zero violated
    }
}
