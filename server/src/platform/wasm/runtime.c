// Joins the C library to the host. The linker sends each call of `name` to `__wrap_name`, and `__real_name` to the library.

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/uio.h>
#include <unistd.h>

// The numbers of calls.ts.
enum { READ = 0, WRITE = 1, EXIT = 3, IS_TERMINAL = 4 };

int qasp_host(int call, int handle, void *bytes, size_t length);

static int is_standard(int stream) { return stream >= STDIN_FILENO && stream <= STDERR_FILENO; }

static ssize_t transfer(int call, int stream, void *bytes, size_t length) {
  int result = length == 0 ? 0 : qasp_host(call, stream, bytes, length);
  if (result >= 0) return result;
  errno = -result;
  return -1;
}

// Either call may stop short, so the first part that is not empty will do.
static ssize_t transfer_parts(int call, int stream, const struct iovec *parts, int count) {
  for (int index = 0; index < count; index++)
    if (parts[index].iov_len > 0) return transfer(call, stream, parts[index].iov_base, parts[index].iov_len);
  return 0;
}

ssize_t __real_read(int, void *, size_t);
ssize_t __wrap_read(int stream, void *bytes, size_t length) {
  return is_standard(stream) ? transfer(READ, stream, bytes, length) : __real_read(stream, bytes, length);
}

ssize_t __real_write(int, void *, size_t);
ssize_t __wrap_write(int stream, void *bytes, size_t length) {
  return is_standard(stream) ? transfer(WRITE, stream, bytes, length) : __real_write(stream, bytes, length);
}

ssize_t __real_readv(int, const struct iovec *, int);
ssize_t __wrap_readv(int stream, const struct iovec *parts, int count) {
  return is_standard(stream) ? transfer_parts(READ, stream, parts, count) : __real_readv(stream, parts, count);
}

ssize_t __real_writev(int, const struct iovec *, int);
ssize_t __wrap_writev(int stream, const struct iovec *parts, int count) {
  return is_standard(stream) ? transfer_parts(WRITE, stream, parts, count) : __real_writev(stream, parts, count);
}

int __wrap_isatty(int stream) { return is_standard(stream) && qasp_host(IS_TERMINAL, stream, NULL, 0) == 1; }

// The host ends every thread, and never answers.
_Noreturn void __wrap__exit(int status) {
  qasp_host(EXIT, status, NULL, 0);
  abort();
}

_Noreturn void __wrap_exit(int status) { __wrap__exit(status); }

// Emscripten starts the program by this name, and rustc gives it another.
int rust_main(int, char **) __asm__("main");
int __main_argc_argv(int count, char **arguments) { __wrap__exit(rust_main(count, arguments)); }

// A thread's stack comes from the heap, but takes real memory only as far as it is used. So stacks are counted, and
// left out of the memory limit. The heap never shrinks, and hence the peak is what counts.
static atomic_size_t stack_bytes, peak_stack_bytes;

struct start {
  void *(*routine)(void *);
  void *argument;
  size_t stack_bytes;
};

static void *run_thread(void *boxed) {
  struct start start = *(struct start *)boxed;
  free(boxed);
  void *result = start.routine(start.argument);
  stack_bytes -= start.stack_bytes;
  return result;
}

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *settings, void *(*routine)(void *), void *argument) {
  size_t size = 0;
  if (settings) pthread_attr_getstacksize(settings, &size);
  struct start *start = malloc(sizeof *start);
  if (!start) return EAGAIN;
  *start = (struct start){routine, argument, size};
  size_t total = stack_bytes += size, peak = peak_stack_bytes;
  while (total > peak && !atomic_compare_exchange_weak(&peak_stack_bytes, &peak, total)) {}
  int error = __real_pthread_create(thread, settings, run_thread, start);
  if (error) {
    stack_bytes -= size;
    free(start);
  }
  return error;
}

size_t qasp_heap_bytes(void) {
  size_t top = (uintptr_t)sbrk(0), stacks = peak_stack_bytes;
  return top > stacks ? top - stacks : 0;
}
