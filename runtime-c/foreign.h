/* The few declarations of glibc and GMP that the runtime uses, for 64-bit
   Linux. build.rs compiles the runtime for the other architecture with this in
   place of the system's headers, so that building the compiler needs no cross
   packages.

   When the runtime starts to use another function, declare it here. A test
   checks that this file and the real headers give the same machine code. */
#include <stdarg.h>
#include <stddef.h>

#define SM_NO_RETURN __attribute__((noreturn))

/* dlfcn.h */
enum { RTLD_NOW = 2 };
void *dlopen(const char *file, int mode);
void *dlsym(void *library, const char *name);

/* errno.h */
enum { EINTR = 4, EAGAIN = 11, EPIPE = 32 };
__attribute__((const)) int *__errno_location(void);
#define errno (*__errno_location())

/* fcntl.h */
enum { F_GETFD = 1, O_RDWR = 2 };
int fcntl(int descriptor, int command, ...);
int open(const char *path, int flags, ...);

/* gmp.h */
#define GMP_NUMB_BITS 64
typedef unsigned long mp_limb_t;
typedef long mp_size_t;
#define mpn_add __gmpn_add
#define mpn_sub __gmpn_sub
#define mpn_mul __gmpn_mul
#define mpn_mul_1 __gmpn_mul_1
#define mpn_sqr __gmpn_sqr
#define mpn_lshift __gmpn_lshift
#define mpn_rshift __gmpn_rshift
#define mpn_divrem_1 __gmpn_divrem_1
#define mpn_mod_1 __gmpn_mod_1
#define mpn_tdiv_qr __gmpn_tdiv_qr
#define mpn_get_str __gmpn_get_str
#define mp_get_memory_functions __gmp_get_memory_functions
#define mp_set_memory_functions __gmp_set_memory_functions
void mp_get_memory_functions(void *(**)(size_t),
                             void *(**)(void *, size_t, size_t),
                             void (**)(void *, size_t));
void mp_set_memory_functions(void *(*)(size_t),
                             void *(*)(void *, size_t, size_t),
                             void (*)(void *, size_t));
typedef mp_limb_t sm_mpn_binary(mp_limb_t *, const mp_limb_t *, mp_size_t,
                                const mp_limb_t *, mp_size_t);
sm_mpn_binary mpn_add, mpn_sub, mpn_mul;
mp_limb_t mpn_mul_1(mp_limb_t *, const mp_limb_t *, mp_size_t, mp_limb_t);
void mpn_sqr(mp_limb_t *, const mp_limb_t *, mp_size_t);
mp_limb_t mpn_lshift(mp_limb_t *, const mp_limb_t *, mp_size_t, unsigned);
mp_limb_t mpn_rshift(mp_limb_t *, const mp_limb_t *, mp_size_t, unsigned);
mp_limb_t mpn_divrem_1(mp_limb_t *, mp_size_t, const mp_limb_t *, mp_size_t,
                       mp_limb_t);
mp_limb_t mpn_mod_1(const mp_limb_t *, mp_size_t, mp_limb_t);
void mpn_tdiv_qr(mp_limb_t *, mp_limb_t *, mp_size_t, const mp_limb_t *,
                 mp_size_t, const mp_limb_t *, mp_size_t);
size_t mpn_get_str(unsigned char *, int, mp_limb_t *, mp_size_t);

/* math.h */
#define NAN __builtin_nanf("")
#define isfinite __builtin_isfinite
#define isinf __builtin_isinf_sign
#define isnan __builtin_isnan
#define signbit __builtin_signbit
double copysign(double magnitude, double sign);
double fabs(double number);

/* poll.h */
enum { POLLIN = 1, POLLOUT = 4 };
struct pollfd {
  int fd;
  short events, revents;
};
int poll(struct pollfd *descriptors, unsigned long count, int milliseconds);

/* setjmp.h */
#ifdef __aarch64__
typedef long jmp_buf[39];
#else
typedef long jmp_buf[25];
#endif
__attribute__((returns_twice)) int _setjmp(jmp_buf place);
SM_NO_RETURN void _longjmp(jmp_buf place, int value);

/* signal.h */
enum { SIGINT = 2, SIGPIPE = 13, SIGALRM = 14, SIGTERM = 15 };
enum { SIGURG = 23, SIGXFSZ = 25, SIGEV_SIGNAL = 0 };
enum { SA_RESTART = 0x10000000, SA_NODEFER = 0x40000000, SIG_UNBLOCK = 1 };
typedef int sig_atomic_t;
typedef void (*sm_handler)(int);
#define SIG_DFL ((sm_handler)0)
#define SIG_IGN ((sm_handler)1)
typedef struct {
  unsigned long bits[16];
} sigset_t;
struct sigaction {
  sm_handler sa_handler;
  sigset_t sa_mask;
  int sa_flags;
  void (*sa_restorer)(void);
};
struct sigevent {
  void *sigev_value;
  int sigev_signo, sigev_notify;
  long rest[6];
};
int raise(int number);
int sigaction(int number, const struct sigaction *, struct sigaction *old);
int sigaddset(sigset_t *set, int number);
int sigemptyset(sigset_t *set);
sm_handler signal(int number, sm_handler handler);
int sigprocmask(int how, const sigset_t *set, sigset_t *old);

/* stdio.h */
typedef struct _IO_FILE FILE;
extern FILE *stderr;
int fprintf(FILE *stream, const char *format, ...);
int snprintf(char *text, size_t size, const char *format, ...);
int vsnprintf(char *text, size_t size, const char *format, va_list arguments);

/* stdlib.h */
void *calloc(size_t count, size_t size);
void free(void *block);
void *malloc(size_t size);
void *realloc(void *block, size_t size);

/* string.h */
void *memchr(const void *bytes, int byte, size_t count);
int memcmp(const void *one, const void *other, size_t count);
void *memcpy(void *to, const void *from, size_t count);
void *memmove(void *to, const void *from, size_t count);
void *memset(void *bytes, int byte, size_t count);
char *strchr(const char *text, int character);
char *strerror(int number);
int strcmp(const char *one, const char *other);
size_t strlen(const char *text);

/* sys/resource.h */
enum { RLIMIT_DATA = 2, RLIMIT_AS = 9 };
struct rlimit {
  unsigned long rlim_cur, rlim_max;
};
int getrlimit(int resource, struct rlimit *limit);

/* sys/time.h and time.h */
enum { ITIMER_REAL = 0, CLOCK_MONOTONIC = 1 };
struct timeval {
  long tv_sec, tv_usec;
};
struct itimerval {
  struct timeval it_interval, it_value;
};
struct timespec {
  long tv_sec, tv_nsec;
};
struct itimerspec {
  struct timespec it_interval, it_value;
};
typedef void *timer_t;
int clock_gettime(int clock, struct timespec *time);
int setitimer(int which, const struct itimerval *, struct itimerval *old);
int timer_create(int clock, struct sigevent *event, timer_t *timer);
int timer_delete(timer_t timer);
int timer_settime(timer_t timer, int flags, const struct itimerspec *,
                  struct itimerspec *old);

/* ucontext.h */
typedef struct ucontext_t {
  unsigned long uc_flags;
  struct ucontext_t *uc_link;
  struct {
    void *ss_sp;
    int ss_flags;
    size_t ss_size;
  } uc_stack;
#ifdef __aarch64__
  __attribute__((aligned(16))) char rest[4512];
#else
  char rest[928];
#endif
} ucontext_t;
__attribute__((returns_twice)) int getcontext(ucontext_t *context);
void makecontext(ucontext_t *context, void (*function)(void), int count, ...);
int setcontext(const ucontext_t *context);

/* unistd.h */
enum { STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO };
typedef int pid_t;
typedef long ssize_t;
SM_NO_RETURN void _exit(int status);
pid_t getppid(void);
int isatty(int descriptor);
ssize_t read(int descriptor, void *bytes, size_t capacity);
ssize_t write(int descriptor, const void *bytes, size_t count);
