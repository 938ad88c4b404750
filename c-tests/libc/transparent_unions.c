/* With _GNU_SOURCE, glibc declares socket addresses as unions of pointers. */
#define _GNU_SOURCE
#include <sys/socket.h>

int received(int fd)
{
    char buffer[64];
    struct sockaddr peer = { .sa_family = 1 };
    socklen_t length = sizeof peer;
    int bits = recvfrom(fd, buffer, sizeof buffer, 0, &peer, &length) * 8; //= precondition proved; signed-overflow proved
    return bits / peer.sa_family;                          //= division-by-zero flagged
}

long too_much(int fd)
{
    char buffer[64];
    return recvfrom(fd, buffer, 65, 0, 0, 0);              //= precondition flagged
}
