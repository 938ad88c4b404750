/* <time.h> and <sys/time.h>. The year of a broken-down time may be any int. */

#define IS_TIME(t) (0 <= t->tm_sec <= 60 && 0 <= t->tm_min <= 59 && 0 <= t->tm_hour <= 23 && 1 <= t->tm_mday <= 31 \
    && 0 <= t->tm_mon <= 11 && 0 <= t->tm_wday <= 6 && 0 <= t->tm_yday <= 365)

/*@ assigns *now; loose; ensures res >= -1; @*/ time_t time(time_t *now);
/*@ loose; ensures res >= -1; @*/ clock_t clock(void);
/*@ loose; @*/ double difftime(time_t later, time_t earlier);
/*@ assigns *parts; loose; @*/ time_t mktime(struct tm *parts);

/* These two also overwrite the struct that an earlier call gave. */
/*@ callbacks; loose; ensures res == null || IS_TIME(res); @*/ struct tm *gmtime(const time_t *when);
/*@ callbacks; loose; ensures res == null || IS_TIME(res); @*/ struct tm *localtime(const time_t *when);

/*@ assigns *parts; loose; ensures res == null || res == parts && IS_TIME(parts); @*/
struct tm *gmtime_r(const time_t *when, struct tm *parts);

/*@ assigns *parts; loose; ensures res == null || res == parts && IS_TIME(parts); @*/
struct tm *localtime_r(const time_t *when, struct tm *parts);

/*@ requires dom(to, 0, n); assigns to[0 .. n - 1]; loose; ensures res == 0 || res < n; @*/
size_t strftime(char *to, size_t n, const char *format, const struct tm *parts);

/*@ assigns *now; loose; ensures -1 <= res <= 0; ensures res == 0 ==> 0 <= now->tv_nsec < 1000000000; @*/
int clock_gettime(int which, struct timespec *now);

/*@ assigns *now, ((char *)zone)[0 ..]; loose;
    ensures -1 <= res <= 0; ensures res == 0 && now != null ==> 0 <= now->tv_usec < 1000000; @*/
int gettimeofday(struct timeval *now, void *zone);

/*@ assigns *left; ensures -1 <= res <= 0; @*/
int nanosleep(const struct timespec *wanted, struct timespec *left);
