/* <fcntl.h> and <sys/stat.h>. `fcntl` itself has no contract, since its command decides what it writes. */

/*@ ensures res >= -1; @*/ int open(const char *path, int flags, ...);
/*@ ensures res >= -1; @*/ int openat(int folder, const char *path, int flags, ...);
/*@ ensures res >= -1; @*/ int creat(const char *path, unsigned mode);
/*@ loose; ensures res >= 0; @*/ int posix_fadvise(int fd, off_t offset, off_t length, int advice);
/*@ loose; ensures res >= 0; @*/ int posix_fallocate(int fd, off_t offset, off_t length);

/*@ input *about; ensures -1 <= res <= 0; ensures res == 0 ==> about->st_size >= 0; @*/
int stat(const char *path, struct stat *about);

/*@ input *about; ensures -1 <= res <= 0; ensures res == 0 ==> about->st_size >= 0; @*/
int lstat(const char *path, struct stat *about);

/*@ input *about; ensures -1 <= res <= 0; ensures res == 0 ==> about->st_size >= 0; @*/
int fstat(int fd, struct stat *about);

/*@ ensures -1 <= res <= 0; @*/ int mkdir(const char *path, unsigned mode);
/*@ ensures -1 <= res <= 0; @*/ int chmod(const char *path, unsigned mode);
