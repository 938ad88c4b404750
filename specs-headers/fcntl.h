/* <fcntl.h> and <sys/stat.h>. `fcntl` itself has no contract, since its command decides what it writes. */

/* A regular file or a folder. */
#define IS_FILE(s) (s->st_size >= 0 && (0100000 <= s->st_mode <= 0107777 || 040000 <= s->st_mode <= 047777))

/*@ ensures res >= -1; waits; happens res < 1024; @*/ int open(const char *path, int flags, ...);
/*@ ensures res >= -1; waits; happens res < 1024; @*/ int openat(int folder, const char *path, int flags, ...);
/*@ ensures res >= -1; waits; happens res < 1024; @*/ int creat(const char *path, unsigned mode);
/*@ ensures res >= 0; reuses \nothing; @*/ int posix_fadvise(int fd, off_t offset, off_t length, int advice);
/*@ ensures res >= 0; reuses \nothing; @*/ int posix_fallocate(int fd, off_t offset, off_t length);

/*@ input *about; ensures -1 <= res <= 0; ensures res == 0 ==> about->st_size >= 0; waits;
    delivers about->st_size, about->st_mode; happens res == 0 ==> IS_FILE(about); @*/
int stat(const char *path, struct stat *about);

/*@ input *about; ensures -1 <= res <= 0; ensures res == 0 ==> about->st_size >= 0; waits;
    delivers about->st_size, about->st_mode; happens res == 0 ==> IS_FILE(about); @*/
int lstat(const char *path, struct stat *about);

/*@ input *about; ensures -1 <= res <= 0; ensures res == 0 ==> about->st_size >= 0; happens fd < 0 ==> res == -1;
    delivers about->st_size, about->st_mode; happens res == 0 ==> IS_FILE(about); @*/
int fstat(int fd, struct stat *about);

/*@ ensures -1 <= res <= 0; happens true; @*/ int mkdir(const char *path, unsigned mode);
/*@ ensures -1 <= res <= 0; happens true; @*/ int chmod(const char *path, unsigned mode);
