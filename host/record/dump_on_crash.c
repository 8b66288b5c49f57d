/* `doric run` embeds this, and preloads it into CTest's tests. gcov writes its counters at exit, so a test that crashes
 * must exit first, and only then die of its signal. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <execinfo.h>
#include <link.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern void __sanitizer_set_death_callback(void (*callback)(void)) __attribute__((weak));

static volatile sig_atomic_t fatal_signal;
static pid_t timed_process; /* the one that CTest started; its forks must not wait at a timeout */

/* Each line has an address in a file of code, for addr2line. The first two frames are the handler's own. */
static void write_frames(void) {
  void* frames[64];
  const int count = backtrace(frames, 64);
  const char* path = getenv("DORIC_FRAMES");
  FILE* file = path == NULL ? NULL : fopen(path, "w");
  char program[4096] = {0};
  if (file == NULL || readlink("/proc/self/exe", program, sizeof program - 1) < 0) return;
  for (int index = 2; index < count; ++index) {
    Dl_info info;
    struct link_map* object = NULL;
    if (dladdr1(frames[index], &info, (void**)&object, RTLD_DL_LINKMAP) == 0) continue;
    /* All but the faulting address lie just after a call. */
    const unsigned long address = (unsigned long)frames[index] - object->l_addr - (index > 2);
    fprintf(file, "0x%lx %s\n", address, object->l_name[0] == '\0' ? program : object->l_name);
  }
  fclose(file);
}

static void on_signal(int number) {
  fatal_signal = number;
  alarm(10); /* the crash may have left a lock held */
  if (getpid() == timed_process || (number != SIGTERM && number != SIGINT)) write_frames();
  exit(128 + number);
}

static void on_sanitizer_error(void) { exit(1); }

/* It is registered before the program's destructors are, and so runs after gcov's. */
static void die_of_signal(int status, void* unused) {
  (void)status;
  (void)unused;
  /* A test that has timed out waits, so that CTest kills its children with it. */
  if (fatal_signal == SIGUSR2 && getpid() == timed_process) pause();
  if (fatal_signal != 0) raise(fatal_signal);
}

static int parent_is_ctest(void) {
  char path[64];
  char name[5] = {0};
  snprintf(path, sizeof path, "/proc/%d/comm", getppid());
  FILE* file = fopen(path, "r");
  if (file == NULL) return 0;
  const size_t size = fread(name, 1, sizeof name, file);
  fclose(file);
  return size == sizeof name && memcmp(name, "ctest", size) == 0;
}

static void catch_if_default(int number) {
  const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_RESETHAND | SA_NODEFER};
  struct sigaction before;
  if (sigaction(number, NULL, &before) == 0 && before.sa_handler == SIG_DFL) sigaction(number, &action, NULL);
}

/* The first process of a test names the place of its counters, by the folder that it starts in. Its children inherit
 * that. */
static void choose_prefix(void) {
  const char* shared = getenv("DORIC_PREFIX");
  char folder[4096];
  char path[2 * sizeof folder];
  if (shared == NULL || getcwd(folder, sizeof folder) == NULL) return;
  snprintf(path, sizeof path, "%s%s/.counters", shared, folder);
  if (access(path, F_OK) == 0) setenv("GCOV_PREFIX", path, 1);
  snprintf(path, sizeof path, "%s.frames", getenv("GCOV_PREFIX"));
  setenv("DORIC_FRAMES", path, 1);
  unsetenv("DORIC_PREFIX");
}

__attribute__((constructor)) static void install(void) {
  static char memory[1 << 18];
  const stack_t stack = {.ss_sp = memory, .ss_size = sizeof memory};
  const int signals[] = {SIGSEGV, SIGABRT, SIGFPE, SIGBUS, SIGILL, SIGTERM, SIGINT};
  choose_prefix();
  if (__sanitizer_set_death_callback) {
    __sanitizer_set_death_callback(on_sanitizer_error);
  } else {
    sigaltstack(&stack, NULL);
  }
  for (unsigned index = 0; index < sizeof signals / sizeof *signals; ++index) catch_if_default(signals[index]);
  /* At a timeout, CTest sends SIGUSR2 to the process that it started, and kills that a second later. */
  if (parent_is_ctest()) {
    timed_process = getpid();
    catch_if_default(SIGUSR2);
  }
  on_exit(die_of_signal, NULL);
}
