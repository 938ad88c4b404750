// flags: --target i386-linux-gnu
long product(int a, int b) { return (long)a * b; }         //= signed-overflow violated
long long wide_product(long a, long b) { return (long long)a * b; } //= signed-overflow proved
long mixed(long a) { return a == 0 ? a - 1u : 0; }         //= unsigned-wrap violated
