/* <arpa/inet.h>. \big_endian tells the target's byte order. */

#define SWAP16 (n % 256 * 256 + n / 256)
#define SWAP32 (n % 256 * 0x1000000 + n / 256 % 256 * 0x10000 + n / 0x10000 % 256 * 256 + n / 0x1000000)

/*@ ensures res == (\big_endian ? n : SWAP16); quiet; @*/ uint16_t htons(uint16_t n);
/*@ ensures res == (\big_endian ? n : SWAP16); quiet; @*/ uint16_t ntohs(uint16_t n);
/*@ ensures res == (\big_endian ? n : SWAP32); quiet; @*/ uint32_t htonl(uint32_t n);
/*@ ensures res == (\big_endian ? n : SWAP32); quiet; @*/ uint32_t ntohl(uint32_t n);

/*@ ensures true; @*/
uint32_t inet_addr(const char *text);

/*@ assigns ((char *)to)[0 ..]; ensures -1 <= res <= 1; @*/
int inet_pton(int family, const char *text, void *to);

/*@ requires dom(to, 0, n); assigns to[0 .. n - 1]; ensures res == null || res == to; @*/
const char *inet_ntop(int family, const void *from, char *to, unsigned n);
