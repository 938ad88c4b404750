/* The compiler's built-in functions on bits.
 *
 * <stdckdint.h> needs no contract: its macros expand to __builtin_add_overflow and its kin, which take
 * any integer types and so are part of the core language. */

/*@ requires n != 0; ensures 0 <= res < 8 * sizeof(n); quiet; @*/
int __builtin_clz(unsigned n);

/*@ requires n != 0; ensures 0 <= res < 8 * sizeof(n); quiet; @*/
int __builtin_ctz(unsigned n);

/*@ ensures 0 <= res <= 8 * sizeof(n) && res <= n; ensures n != 0 ==> res > 0; quiet; @*/
int __builtin_popcount(unsigned n);

/*@ ensures 0 <= res <= 1; quiet; @*/
int __builtin_parity(unsigned n);

/*@ ensures 0 <= res <= 8 * sizeof(n); ensures n == 0 ==> res == 0; ensures n != 0 ==> res > 0; quiet; @*/
int __builtin_ffs(int n);

/*@ ensures 0 <= res < 8 * sizeof(n); quiet; @*/
int __builtin_clrsb(int n);

/*@ requires n != 0; ensures 0 <= res < 8 * sizeof(n); quiet; @*/
int __builtin_clzl(unsigned long n);

/*@ requires n != 0; ensures 0 <= res < 8 * sizeof(n); quiet; @*/
int __builtin_ctzl(unsigned long n);

/*@ ensures 0 <= res <= 8 * sizeof(n) && res <= n; ensures n != 0 ==> res > 0; quiet; @*/
int __builtin_popcountl(unsigned long n);

/*@ ensures 0 <= res <= 1; quiet; @*/
int __builtin_parityl(unsigned long n);

/*@ ensures 0 <= res <= 8 * sizeof(n); ensures n == 0 ==> res == 0; ensures n != 0 ==> res > 0; quiet; @*/
int __builtin_ffsl(long n);

/*@ ensures 0 <= res < 8 * sizeof(n); quiet; @*/
int __builtin_clrsbl(long n);

/*@ requires n != 0; ensures 0 <= res < 8 * sizeof(n); quiet; @*/
int __builtin_clzll(unsigned long long n);

/*@ requires n != 0; ensures 0 <= res < 8 * sizeof(n); quiet; @*/
int __builtin_ctzll(unsigned long long n);

/*@ ensures 0 <= res <= 8 * sizeof(n) && res <= n; ensures n != 0 ==> res > 0; quiet; @*/
int __builtin_popcountll(unsigned long long n);

/*@ ensures 0 <= res <= 1; quiet; @*/
int __builtin_parityll(unsigned long long n);

/*@ ensures 0 <= res <= 8 * sizeof(n); ensures n == 0 ==> res == 0; ensures n != 0 ==> res > 0; quiet; @*/
int __builtin_ffsll(long long n);

/*@ ensures 0 <= res < 8 * sizeof(n); quiet; @*/
int __builtin_clrsbll(long long n);

/*@ ensures res == n % 256 * 256 + n / 256; quiet; @*/
uint16_t __builtin_bswap16(uint16_t n);

/*@ ensures res == n % 256 * 0x1000000 + n / 256 % 256 * 0x10000 + n / 0x10000 % 256 * 256 + n / 0x1000000; quiet; @*/
uint32_t __builtin_bswap32(uint32_t n);

/*@ quiet; @*/ uint64_t __builtin_bswap64(uint64_t n);
/*@ quiet; @*/ void __builtin_prefetch(const void *where, ...);
/*@ quiet; @*/ void *__builtin_return_address(unsigned depth);
/*@ quiet; @*/ void *__builtin_frame_address(unsigned depth);
