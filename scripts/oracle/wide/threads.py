"""Ways to run `$task` in another thread while this one waits, so that there is no race and only one outcome.

See `calls` for `$task`, `$pack` and `$context`.
"""

from dataclasses import dataclass

from .program import Recipe


@dataclass(frozen=True)
class Server:
    """A thread that starts before the fact is made. Between the fact and its use there is only `ask`."""

    state: str
    serve: str
    ask: str
    open: str = ""

    def definitions(self, storage: str) -> str:
        return (
            f"{self.state}\nstatic void *$kept;\n{storage}void $open(void) {{\n{self.open}\n}}\n"
            f"{storage}void $serve(void) {{\n{self.serve}\n}}\n"
        )

    def started_by_entry(self) -> Recipe:
        return Recipe(self.ask, setup=KEEP + LAUNCH, home=self.definitions("static ") + LOOP)

    def started_by_client(self) -> Recipe:
        """The scanned code starts no thread, and takes no function's address."""
        return Recipe(
            self.ask,
            setup=KEEP,
            header="void $open(void);\nvoid $serve(void);",
            home=self.definitions(""),
            outside=f"{LOOP}static void $client(long value, long small) {{\n{LAUNCH}$entry(value, small);\n}}",
        )


KEEP = "$lasting_pack\n$kept = &$lasting;\n"
LOOP = "static void *$start(void *unused) { for (;;) $serve(); }\n"
LAUNCH = "$open();\npthread_t $thread;\nif (pthread_create(&$thread, 0, $start, 0)) abort();\n"
JOIN = "$pack\npthread_t thread;\nif (pthread_create(&thread, 0, $start, &$context)) abort();\npthread_join(thread, 0);"


def polling(state: str, lock: str, unlock: str, open: str = "") -> Server:
    """The two threads take turns by a flag under a lock."""
    return Server(
        f"{state}\nstatic int $asked;",
        f"{lock}\nif ($asked) $task($kept);\n$asked = 0;\n{unlock}\nusleep(20);",
        f"{lock}\n$asked = 1;\nwhile ($asked) {{\n{unlock}\nsched_yield();\n{lock}\n}}\n{unlock}",
        open,
    )


def flagged(state: str, load: str, set: str, clear: str) -> Server:
    """The two threads take turns by an atomic flag. The one that asks makes no call at all, or only yields."""
    return Server(state, f"while (!{load}) usleep(20);\n$task($kept);\n{clear};", f"{set};\nwhile ({load}) $pause;")


SERVERS = {
    "condition": Server(
        "static pthread_mutex_t $lock = PTHREAD_MUTEX_INITIALIZER;\n"
        "static pthread_cond_t $changed = PTHREAD_COND_INITIALIZER;\nstatic int $asked;",
        "pthread_mutex_lock(&$lock);\nwhile (!$asked) pthread_cond_wait(&$changed, &$lock);\n$task($kept);\n"
        "$asked = 0;\npthread_cond_signal(&$changed);\npthread_mutex_unlock(&$lock);",
        "pthread_mutex_lock(&$lock);\n$asked = 1;\npthread_cond_signal(&$changed);\n"
        "while ($asked) pthread_cond_wait(&$changed, &$lock);\npthread_mutex_unlock(&$lock);",
    ),
    "semaphore": Server(
        "static sem_t $asked, $answered;",
        "while (sem_wait(&$asked)) {}\n$task($kept);\nsem_post(&$answered);",
        "sem_post(&$asked);\nwhile (sem_wait(&$answered)) {}",
        "sem_init(&$asked, 0, 0);\nsem_init(&$answered, 0, 0);",
    ),
    "barrier": Server(
        "static pthread_barrier_t $barrier;",
        "pthread_barrier_wait(&$barrier);\n$task($kept);\npthread_barrier_wait(&$barrier);",
        "pthread_barrier_wait(&$barrier);\npthread_barrier_wait(&$barrier);",
        "pthread_barrier_init(&$barrier, 0, 2);",
    ),
    "mutex": polling(
        "static pthread_mutex_t $lock = PTHREAD_MUTEX_INITIALIZER;",
        "pthread_mutex_lock(&$lock);",
        "pthread_mutex_unlock(&$lock);",
    ),
    "rwlock": polling(
        "static pthread_rwlock_t $lock = PTHREAD_RWLOCK_INITIALIZER;",
        "pthread_rwlock_wrlock(&$lock);",
        "pthread_rwlock_unlock(&$lock);",
    ),
    "C11 mutex": polling(
        "static mtx_t $lock;", "mtx_lock(&$lock);", "mtx_unlock(&$lock);", "mtx_init(&$lock, mtx_plain);"
    ),
    "own lock": polling(
        "static atomic_flag $lock = ATOMIC_FLAG_INIT;",
        "while (atomic_flag_test_and_set(&$lock)) sched_yield();",
        "atomic_flag_clear(&$lock);",
    ),
    "atomic variable": flagged("static _Atomic int $flag;", "$flag", "$flag = 1", "$flag = 0"),
    "atomic field": flagged(
        "static struct { int kind; atomic_bool flag; } $state;", "$state.flag", "$state.flag = 1", "$state.flag = 0"
    ),
    "stdatomic": flagged(
        "static atomic_int $flag;",
        "atomic_load_explicit(&$flag, memory_order_acquire)",
        "atomic_store_explicit(&$flag, 1, memory_order_release)",
        "atomic_store_explicit(&$flag, 0, memory_order_release)",
    ),
    "atomic builtins": flagged(
        "static int $flag;",
        "__atomic_load_n(&$flag, __ATOMIC_ACQUIRE)",
        "__atomic_store_n(&$flag, 1, __ATOMIC_RELEASE)",
        "__atomic_store_n(&$flag, 0, __ATOMIC_RELEASE)",
    ),
    "sync builtins": flagged(
        "static int $flag;",
        "__sync_fetch_and_or(&$flag, 0)",
        "__sync_fetch_and_or(&$flag, 1)",
        "__sync_fetch_and_and(&$flag, 0)",
    ),
}

THREAD_CALLS = {
    "threads/join": Recipe(JOIN, home="static void *$start(void *context) { $task(context); return 0; }"),
    "threads/C11 join": Recipe(
        "$pack\nthrd_t thread;\nif (thrd_create(&thread, $start, &$context) != thrd_success) abort();\n"
        "thrd_join(thread, 0);",
        home="static int $start(void *context) { $task(context); return 0; }",
    ),
    "threads/key destructor": Recipe(
        JOIN,
        home="static pthread_key_t $key;\n"
        "static void *$start(void *context) { pthread_setspecific($key, context); return 0; }",
        setup="if (pthread_key_create(&$key, $task)) abort();",
    ),
    "threads/once": Recipe(
        "pthread_once(&$once, $first);",
        home="static pthread_once_t $once = PTHREAD_ONCE_INIT;\nstatic void *$kept;\n"
        "static void $first(void) { $task($kept); }",
        setup=KEEP,
    ),
    **{f"threads/{name}": server.started_by_entry() for name, server in SERVERS.items()},
    **{f"threads/client/{name}": server.started_by_client() for name, server in SERVERS.items()},
}
