/* A disk that a test controls. Loaded with LD_PRELOAD, it acts on the files under $DISK_DATA, as the files in
 * $DISK_CONTROL say:
 *
 *   hold         each sync writes a byte to the FIFO `held`, and then waits for a byte from the FIFO `release`
 *   fail_sync    a sync fails with EIO
 *   fail_write   a write fails with EIO
 *   full         there is room for ROOM_BYTES more, so a record is torn; then a write fails with ENOSPC
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ROOM_BYTES 1000
#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static atomic_long room = ROOM_BYTES;

static const char *control(char *path, const char *name) {
    snprintf(path, PATH_MAX, "%s/%s", getenv("DISK_CONTROL"), name);
    return path;
}

static int applies(const char *name, int fd) {
    char path[PATH_MAX], link[32];
    const char *data = getenv("DISK_DATA");
    if (access(control(path, name), F_OK) != 0) return 0;
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return readlink(link, path, sizeof path) >= (ssize_t)strlen(data) && memcmp(path, data, strlen(data)) == 0;
}

static int failure(int number) {
    errno = number;
    return -1;
}

static int before_sync(int fd) {
    if (applies("hold", fd)) {
        char path[PATH_MAX], byte = '.';
        int held = open(control(path, "held"), O_WRONLY), release = open(control(path, "release"), O_RDONLY);
        if (REAL(write)(held, &byte, 1) != 1) abort();
        while (read(release, &byte, 1) < 0 && errno == EINTR) {}
        close(held);
        close(release);
    }
    return applies("fail_sync", fd) ? failure(EIO) : 0;
}

/* How many of the bytes may be written, or -1. */
static ssize_t allowance(int fd, size_t size) {
    if (applies("fail_write", fd)) return failure(EIO);
    if (!applies("full", fd)) return size;
    long left = atomic_fetch_sub(&room, size);
    return left <= 0 ? failure(ENOSPC) : left < (long)size ? left : (long)size;
}

int fsync(int fd) { return before_sync(fd) ? -1 : REAL(fsync)(fd); }

int fdatasync(int fd) { return before_sync(fd) ? -1 : REAL(fdatasync)(fd); }

ssize_t write(int fd, const void *data, size_t size) {
    ssize_t allowed = allowance(fd, size);
    return allowed < 0 ? -1 : REAL(write)(fd, data, allowed);
}

ssize_t pwrite(int fd, const void *data, size_t size, off_t offset) {
    ssize_t allowed = allowance(fd, size);
    return allowed < 0 ? -1 : REAL(pwrite)(fd, data, allowed, offset);
}

ssize_t pwrite64(int fd, const void *data, size_t size, off64_t offset) {
    ssize_t allowed = allowance(fd, size);
    return allowed < 0 ? -1 : REAL(pwrite64)(fd, data, allowed, offset);
}
