/* <time.h> and <sys/time.h>. The year of a broken-down time may be any int. */

#define IS_TIME(t) (0 <= t->tm_sec <= 60 && 0 <= t->tm_min <= 59 && 0 <= t->tm_hour <= 23 && 1 <= t->tm_mday <= 31 \
    && 0 <= t->tm_mon <= 11 && 0 <= t->tm_wday <= 6 && 0 <= t->tm_yday <= 365)

/* A narrow clock wraps around. */
/*@ assigns *now; ensures sizeof(res) >= 8 ==> res >= -1; @*/ time_t time(time_t *now);
/*@ ensures sizeof(res) >= 8 ==> res >= -1; @*/ clock_t clock(void);
/*@ quiet; @*/ double difftime(time_t later, time_t earlier);
/*@ assigns *parts; @*/ time_t mktime(struct tm *parts);

/* These two also overwrite the struct that an earlier call gave. */
/*@ overwrites; ensures res == null || IS_TIME(res); @*/ struct tm *gmtime(const time_t *when);
/*@ overwrites; ensures res == null || IS_TIME(res); @*/ struct tm *localtime(const time_t *when);

/*@ assigns *parts; ensures res == null || res == parts && IS_TIME(parts); @*/
struct tm *gmtime_r(const time_t *when, struct tm *parts);

/*@ assigns *parts; ensures res == null || res == parts && IS_TIME(parts); @*/
struct tm *localtime_r(const time_t *when, struct tm *parts);

/*@ requires dom(to, 0, n); assigns to[0 .. n - 1]; ensures res == 0 || res < n; @*/
size_t strftime(char *to, size_t n, const char *format, const struct tm *parts);

/*@ assigns *now; ensures -1 <= res <= 0; ensures res == 0 ==> 0 <= now->tv_nsec < 1000000000; @*/
int clock_gettime(int which, struct timespec *now);

/*@ assigns *now, ((char *)zone)[0 ..];
    ensures -1 <= res <= 0; ensures res == 0 && now != null ==> 0 <= now->tv_usec < 1000000; @*/
int gettimeofday(struct timeval *now, void *zone);

/*@ assigns *left; ensures -1 <= res <= 0; waits; happens true; @*/
int nanosleep(const struct timespec *wanted, struct timespec *left);
