// FIX 4.4 over loopback, as much of it as the benchmark's own programs need.
#pragma once

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <string>
#include <string_view>
#include <vector>

#define SOH "\x01"

constexpr int64_t SECOND_NS = 1'000'000'000;
constexpr size_t TRAILER_BYTES = 7;

[[noreturn]] inline void fail(std::string why) {
    std::replace(why.begin(), why.end(), '\x01', '|');
    fprintf(stderr, "%s\n", why.c_str());
    exit(1);
}

inline int64_t now_ns(clockid_t clock = CLOCK_MONOTONIC) {
    timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * SECOND_NS + time.tv_nsec;
}

inline const std::string& timestamp() {
    static std::string text;
    static int64_t text_ms = 0;
    int64_t ms = now_ns(CLOCK_REALTIME) / 1'000'000;
    if (ms != text_ms) {
        time_t seconds = ms / 1000;
        char buffer[32];
        size_t length = strftime(buffer, sizeof buffer, "%Y%m%d-%H:%M:%S", gmtime(&seconds));
        snprintf(buffer + length, sizeof buffer - length, ".%03d", int(ms % 1000));
        text = buffer;
        text_ms = ms;
    }
    return text;
}

inline int64_t number(std::string_view text) {
    int64_t value = 0;
    std::from_chars(text.data(), text.data() + text.size(), value);
    return value;
}

// `marker` is the separator, the tag and the equals sign. Empty if the message has no such field.
inline std::string_view field(std::string_view message, std::string_view marker) {
    auto* found = static_cast<const char*>(memmem(message.data(), message.size(), marker.data(), marker.size()));
    if (!found) return {};
    message.remove_prefix(found - message.data() + marker.size());
    return message.substr(0, message.find('\x01'));
}

inline int checksum(std::string_view bytes) {
    uint8_t sum = 0;
    for (char byte : bytes) sum += byte;
    return sum;
}

inline sockaddr_in loopback(int port) {
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_port = htons(port);
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return address;
}

inline int without_delay(int socket) {
    int on = 1;
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    return socket;
}

inline int connect_to(int port) {
    int descriptor = socket(AF_INET, SOCK_STREAM, 0);
    sockaddr_in address = loopback(port);
    if (connect(descriptor, reinterpret_cast<sockaddr*>(&address), sizeof address))
        fail("cannot connect to port " + std::to_string(port) + ": " + strerror(errno));
    return without_delay(descriptor);
}

// One end of a session. It never blocks.
class Wire {
public:
    const int socket;
    const std::string sender;

    Wire(int socket, const std::string& sender, const std::string& target = "PARKETT")
        : socket(socket), sender(sender), comp_ids_(SOH "49=" + sender + SOH "56=" + target + SOH "52=") {}
    Wire(const Wire&) = delete;
    ~Wire() { close(socket); }

    // No run is silent for an hour, so there are no heartbeats to keep up.
    void queue_logon() { queue('A', "98=0" SOH "108=3600" SOH "141=Y" SOH "554=bench-password" SOH); }

    void queue_subscription(const std::string& symbol) {
        queue('V', "262=book" SOH "263=1" SOH "264=0" SOH "265=1" SOH "267=3" SOH "269=0" SOH "269=1" SOH "269=2" SOH
                   "146=1" SOH "55=" + symbol + SOH);
    }

    void queue(char type, std::string_view fields, bool with_transact_time = false) {
        const std::string& time = timestamp();
        body_.assign("35=").append(1, type).append(SOH "34=").append(std::to_string(next_out_++));
        body_.append(comp_ids_).append(time).append(SOH).append(fields);
        if (with_transact_time) body_.append("60=").append(time).append(SOH);
        size_t start = out_.size();
        out_.append("8=FIX.4.4" SOH "9=").append(std::to_string(body_.size())).append(SOH).append(body_);
        int sum = checksum(std::string_view(out_).substr(start));
        out_.append({'1', '0', '=', char('0' + sum / 100), char('0' + sum / 10 % 10), char('0' + sum % 10), '\x01'});
    }

    void queue_bytes(std::string_view bytes) { out_.append(bytes); }
    size_t unsent() const { return out_.size() - written_; }
    pollfd interest() const { return {socket, short(POLLIN | (unsent() ? POLLOUT : 0)), 0}; }

    // The number of bytes written, or -1 if the other end has gone.
    ssize_t flush(size_t at_most = SIZE_MAX) {
        if (!unsent()) return 0;
        ssize_t count = send(socket, out_.data() + written_, std::min(unsent(), at_most), MSG_DONTWAIT | MSG_NOSIGNAL);
        if (count < 0) return errno == EAGAIN ? 0 : -1;
        written_ += count;
        if (written_ >= unsent()) {
            out_.erase(0, written_);
            written_ = 0;
        }
        return count;
    }

    // Hands over each whole message that has come. False if the other end has gone.
    template <typename Handler>
    bool read(Handler handle) {
        if (filled_ == in_.size()) in_.resize(2 * in_.size());
        ssize_t count = recv(socket, in_.data() + filled_, in_.size() - filled_, MSG_DONTWAIT);
        if (count <= 0) return count < 0 && errno == EAGAIN;
        std::string_view rest(in_.data(), filled_ + count);
        while (size_t length = first_length(rest)) {
            handle(verified(rest.substr(0, length)));
            rest.remove_prefix(length);
        }
        memmove(in_.data(), rest.data(), filled_ = rest.size());
        return true;
    }

private:
    std::string comp_ids_, body_, out_;
    std::vector<char> in_ = std::vector<char>(256 * 1024);
    size_t written_ = 0, filled_ = 0;
    int64_t next_out_ = 1, next_in_ = 1;

    // 0 until the first message is whole.
    size_t first_length(std::string_view bytes) const {
        constexpr std::string_view prefix = "8=FIX.4.4" SOH "9=";
        size_t end = bytes.find('\x01', prefix.size());
        if (end == bytes.npos) return 0;
        if (bytes.substr(0, prefix.size()) != prefix) fail(sender + ": not FIX: " + std::string(bytes.substr(0, 80)));
        size_t length = end + 1 + number(bytes.substr(prefix.size())) + TRAILER_BYTES;
        return length <= bytes.size() ? length : 0;
    }

    std::string_view verified(std::string_view message) {
        size_t trailer = message.size() - TRAILER_BYTES;
        if (number(message.substr(trailer + 3)) != checksum(message.substr(0, trailer)))
            fail(sender + ": wrong checksum: " + std::string(message));
        if (number(field(message, SOH "34=")) != next_in_++)
            fail(sender + ": out of sequence: " + std::string(message));
        return message;
    }
};
