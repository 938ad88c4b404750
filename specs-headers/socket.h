/* <sys/socket.h>. */

/* With this flag, Linux gives a datagram's whole length even where the buffer is shorter. */
#define MSG_TRUNC 0x20

/* Linux moves no more bytes than this in one call. */
#define LARGEST_TRANSFER 0x7ffff000

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1];
    ensures res >= -1; ensures (flags & MSG_TRUNC) == 0 ==> res <= n; waits; delivers to[0 .. res - 1];
    happens res <= n && res <= LARGEST_TRANSFER; happens fd < 0 ==> res == -1; @*/
ssize_t recv(int fd, void *to, size_t n, int flags);

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1]; assigns ((char *)peer)[0 ..], *length;
    ensures res >= -1; ensures (flags & MSG_TRUNC) == 0 ==> res <= n; waits; delivers to[0 .. res - 1];
    happens res <= n && res <= LARGEST_TRANSFER; happens fd < 0 ==> res == -1; @*/
ssize_t recvfrom(int fd, void *to, size_t n, int flags, void *peer, unsigned *length);

/*@ requires dom(from, 0, n); sizes n; ensures -1 <= res <= n; waits; happens res <= LARGEST_TRANSFER;
    happens n > 0 ==> res != 0; happens fd < 0 ==> res == -1; @*/
ssize_t send(int fd, const void *from, size_t n, int flags);

/*@ requires dom(from, 0, n); sizes n; ensures -1 <= res <= n; waits; happens res <= LARGEST_TRANSFER;
    happens n > 0 ==> res != 0; happens fd < 0 ==> res == -1; @*/
ssize_t sendto(int fd, const void *from, size_t n, int flags, const void *peer, unsigned length);

/*@ assigns ((char *)peer)[0 ..], *length; ensures res >= -1; waits; happens res < 1024;
    happens fd < 0 ==> res == -1; @*/
int accept(int fd, void *peer, unsigned *length);

/*@ assigns ((char *)own)[0 ..], *length; ensures -1 <= res <= 0; happens fd < 0 ==> res == -1; @*/
int getsockname(int fd, void *own, unsigned *length);

/* These two give what the handler of a netfilter option returns. */
/*@ assigns ((char *)value)[0 ..], *length; ensures res >= -1; happens res <= 0; happens fd < 0 ==> res == -1; @*/
int getsockopt(int fd, int level, int name, void *value, unsigned *length);

/*@ requires dom(value, 0, length); ensures res >= -1; happens res <= 0; happens fd < 0 ==> res == -1; @*/
int setsockopt(int fd, int level, int name, const void *value, unsigned length);

/*@ assigns ends[0 .. 1]; ensures -1 <= res <= 0; happens true; @*/
int socketpair(int family, int kind, int protocol, int *ends);

/*@ ensures res >= -1; happens res < 1024; @*/ int socket(int family, int kind, int protocol);
/*@ ensures -1 <= res <= 0; happens fd < 0 ==> res == -1; @*/ int bind(int fd, const void *own, unsigned length);

/*@ ensures -1 <= res <= 0; waits; happens fd < 0 ==> res == -1; @*/
int connect(int fd, const void *peer, unsigned length);

/*@ ensures -1 <= res <= 0; happens fd < 0 ==> res == -1; @*/ int listen(int fd, int backlog);
/*@ ensures -1 <= res <= 0; happens fd < 0 ==> res == -1; @*/ int shutdown(int fd, int how);
