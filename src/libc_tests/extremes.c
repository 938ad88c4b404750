
/* Scenes in which a function gives the results that seeded arguments miss. DRIVE_function runs after its trials.
 * Every file and socket is in the test's own folder. */

static void limit(int resource, rlim_t most)
{
    struct rlimit now;
    getrlimit(resource, &now);
    now.rlim_cur = most;
    setrlimit(resource, &now);
}

/* Takes every descriptor of a process in turn, until the call fails. */
#define ALL_DESCRIPTORS(call)                    \
    limit(RLIMIT_NOFILE, 1024);                  \
    for (int fd = 0; fd < 1024; fd++)            \
        if (fd != REPORT && fd != kept_fd)       \
            close(fd);                           \
    for (int i = 0; i < 1030; i++)               \
        saw(call);

#define WITHOUT_DESCRIPTORS(call) limit(RLIMIT_NOFILE, 0); saw(call);

#define WITHOUT_MEMORY(call)                                       \
    char *big = memset(calloc(1, (1 << 22) + 1), 'a', 1 << 22);    \
    limit(RLIMIT_AS, 0);                                           \
    saw(call);

#define EACH_CANDIDATE(highest, statement)               \
    for (int i = 0; i < CANDIDATES; i++) {               \
        long value = candidate(i, 0, highest);           \
        if (value >= 0) { statement; }                   \
    }

static int kept_fd = -1;

static FILE *reading(const char *text, size_t bytes)
{
    int fd = memfd_create("text", 0);
    pwrite(fd, text, bytes, 0);
    return fdopen(fd, "r+");
}

static FILE *edge_bytes(void) { return reading("\0\1\xff", 3); }

static FILE *failing(void)
{
    FILE *stream = reading("", 0);
    fputc('a', stream);
    close(fileno(stream));
    return stream;
}

static FILE *at(long offset)
{
    FILE *stream = reading("", 0);
    lseek(fileno(stream), offset, SEEK_SET);
    return stream;
}

static FILE *unseekable(void)
{
    int ends[2];
    pipe(ends);
    return fdopen(ends[0], "r");
}

/* Puts the generator in a state from which this number comes next. */
static void arrange(unsigned number)
{
    static unsigned state[32], other[32];
    initstate(1, (char *)state, sizeof state);
    initstate(1, (char *)other, sizeof other);
    memset(state + 1, 0, sizeof state - sizeof *state);
    state[1] = number << 1;
    setstate((char *)state);
}

static struct sockaddr_un own_address = { AF_UNIX, "socket" };

static int local_socket(void) { return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0); }

static int paired(void)
{
    int ends[2];
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    return ends[0];
}

static int bind_own(int fd)
{
    unlink(own_address.sun_path);
    return bind(fd, (void *)&own_address, sizeof own_address);
}

static int connect_own(int fd) { return connect(fd, (void *)&own_address, sizeof own_address); }

static int listening(void)
{
    int fd = local_socket();
    bind_own(fd);
    listen(fd, 8);
    return fd;
}

/* The client gives its descriptor back first, so that the connection can take any. */
static int accept_one(void)
{
    int client = local_socket();
    connect_own(client);
    close(client);
    return accept(kept_fd, NULL, NULL);
}

static int temporary(void)
{
    char name[] = "tXXXXXX";
    return mkstemp(name);
}

static void ignore(int number) {}

static void interrupt_soon(void)
{
    signal(SIGALRM, ignore);
    ualarm(1000, 1000);
}

static int existing(const char *name) { return close(creat(name, 0600)); }

#define DRIVE_getchar stdin = edge_bytes(); for (int i = 0; i < 4; i++) saw(getchar());
#define DRIVE_getc FILE *f = edge_bytes(); for (int i = 0; i < 4; i++) saw(getc(f));
#define DRIVE_fgetc FILE *f = edge_bytes(); for (int i = 0; i < 4; i++) saw(fgetc(f));
#define DRIVE_ungetc for (int c = -1; c < 256; c++) saw(ungetc(c, edge_bytes()));
#define DRIVE_feof FILE *f = reading("", 0); getc(f); saw(feof(f));
#define DRIVE_ferror FILE *f = failing(); fflush(f); saw(ferror(f));
#define DRIVE_fclose saw(fclose(failing()));
#define DRIVE_fflush saw(fflush(failing()));
#define DRIVE_ftell EACH_CANDIDATE(LONG_MAX, saw(ftell(at(value)))) saw(ftell(unseekable()));
#define DRIVE_ftello EACH_CANDIDATE(LONG_MAX, saw(ftello(at(value)))) saw(ftello(unseekable()));
#define DRIVE_lseek EACH_CANDIDATE(LONG_MAX, saw(lseek(fileno(at(value)), 0, SEEK_CUR)))
#define DRIVE_fopen saw(fopen("data", "w") != NULL);
#define DRIVE_fdopen saw(fdopen(data_file(), "r") != NULL);
#define DRIVE_freopen saw(freopen("data", "w", edge_bytes()) != NULL);
#define DRIVE_tmpfile WITHOUT_DESCRIPTORS(tmpfile() != NULL)
#define DRIVE_popen WITHOUT_DESCRIPTORS(popen("exit 0", "r") != NULL)
#define DRIVE_pipe int ends[2]; WITHOUT_DESCRIPTORS(pipe(ends))
#define DRIVE_open ALL_DESCRIPTORS(open(".", O_RDONLY))
#define DRIVE_openat ALL_DESCRIPTORS(openat(AT_FDCWD, ".", O_RDONLY))
#define DRIVE_creat ALL_DESCRIPTORS(creat("data", 0600))
#define DRIVE_dup ALL_DESCRIPTORS(dup(REPORT))
#define DRIVE_socket ALL_DESCRIPTORS(local_socket())
#define DRIVE_mkstemp ALL_DESCRIPTORS(temporary())
#define DRIVE_accept kept_fd = dup2(listening(), 100); ALL_DESCRIPTORS(accept_one())
#define DRIVE_bind saw(bind_own(local_socket()));
#define DRIVE_connect listening(); saw(connect_own(local_socket()));
#define DRIVE_sendto for (int n = 0; n < 2; n++) saw(sendto(paired(), "a", n, 0, NULL, 0));
#define DRIVE_listen saw(listen(listening(), 1));
#define DRIVE_shutdown saw(shutdown(listening(), SHUT_RD));
#define DRIVE_getsockopt int on; unsigned n = sizeof on; saw(getsockopt(local_socket(), SOL_SOCKET, SO_TYPE, &on, &n));
#define DRIVE_setsockopt int on = 1; saw(setsockopt(local_socket(), SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on));
#define DRIVE_isatty saw(isatty(posix_openpt(O_RDWR | O_NOCTTY)));
#define DRIVE_readlink char to[4]; symlink("x", "link"); saw(readlink("link", to, sizeof to));
#define DRIVE_remove existing("gone"); saw(remove("gone"));
#define DRIVE_unlink existing("gone"); saw(unlink("gone"));
#define DRIVE_rename existing("gone"); saw(rename("gone", "moved"));
#define DRIVE_rmdir mkdir("empty", 0700); saw(rmdir("empty"));
#define DRIVE_chdir saw(chdir("."));
#define DRIVE_access saw(access(".", F_OK));
#define DRIVE_munmap saw(munmap(mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 1));
#define DRIVE_usleep interrupt_soon(); saw(usleep(900000));
#define DRIVE_nanosleep struct timespec second = { 1 }; interrupt_soon(); saw(nanosleep(&second, NULL));
#define DRIVE_getenv setenv("SET", "", 1); saw(getenv("SET") != NULL);
#define DRIVE_secure_getenv setenv("SET", "", 1); saw(secure_getenv("SET") != NULL);
#define DRIVE_rand EACH_CANDIDATE(INT_MAX, arrange(value); saw(rand()))
#define DRIVE_random EACH_CANDIDATE(INT_MAX, arrange(value); saw(random()))
#define DRIVE_calloc WITHOUT_MEMORY(calloc(1, 1 << 23) != NULL)
#define DRIVE_realloc WITHOUT_MEMORY(realloc(NULL, 1 << 23) != NULL)
#define DRIVE_reallocarray WITHOUT_MEMORY(reallocarray(NULL, 1, 1 << 23) != NULL)
#define DRIVE_aligned_alloc WITHOUT_MEMORY(aligned_alloc(16, 1 << 23) != NULL)
#define DRIVE_strdup WITHOUT_MEMORY(strdup(big) != NULL)
#define DRIVE_memcmp saw(memcmp("a", "b", 1)); saw(memcmp("b", "a", 1));
#define DRIVE_bcmp saw(bcmp("b", "a", 1));
#define DRIVE_strcmp saw(strcmp("a", "b")); saw(strcmp("b", "a"));
#define DRIVE_strncmp saw(strncmp("a", "b", 1)); saw(strncmp("b", "a", 1));
