// marked lines only
// What the program wrote itself is no input.
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

int temporary_stream(void)
{
    int n = 5;
    FILE *file = tmpfile();
    if (!file || fwrite(&n, sizeof n, 1, file) != 1)
        return 0;
    rewind(file);
    return fread(&n, sizeof n, 1, file) == 1 ? n + 1 : 0;  //= signed-overflow unrefuted
}

int emptied_stream(void)
{
    FILE *file = fopen("data", "w+");
    return file ? fgetc(file) + INT_MAX : 0;               //= signed-overflow unrefuted
}

int memory_stream(void)
{
    int n;
    FILE *file = fmemopen("12", 2, "r");
    return fscanf(file, "%d", &n) == 1 ? n + 1 : 0;        //= signed-overflow unrefuted
}

int own_pipe(void)
{
    int ends[2], n = 5;
    if (pipe(ends) || write(ends[1], &n, 4) != 4)
        return 0;
    return read(ends[0], &n, 4) == 4 ? n + 1 : 0;          //= signed-overflow unrefuted
}

int own_sockets(void)
{
    int ends[2], n = 5;
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) || send(ends[1], &n, 4, 0) != 4)
        return 0;
    return recv(ends[0], &n, 4, 0) == 4 ? n + 1 : 0;       //= signed-overflow unrefuted
}

int temporary_descriptor(void)
{
    char name[] = "dataXXXXXX";
    int n = 5, fd = mkstemp(name);
    if (fd < 0 || write(fd, &n, 4) != 4)
        return 0;
    return pread(fd, &n, 4, 0) == 4 ? n + 1 : 0;           //= signed-overflow unrefuted
}

int input_beside_output(void)
{
    int n;
    FILE *out = fopen("out", "w");
    FILE *in = fopen("in", "r");
    if (!in || !out)
        return 0;
    return fread(&n, sizeof n, 1, in) == 1 ? n + 1 : 0;    //= signed-overflow violated
}

int descriptor_beside_output(void)
{
    int n;
    int out = open("out", O_WRONLY | O_TRUNC);
    int in = open("in", O_RDONLY);
    if (in < 0 || out < 0)
        return 0;
    return read(in, &n, 4) == 4 ? n + 1 : 0;               //= signed-overflow violated
}
