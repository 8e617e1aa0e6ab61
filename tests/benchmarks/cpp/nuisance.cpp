// A badly behaved member. It goes on until its standard input closes, and logs on again whenever it is dropped.
//
//     nuisance PORT COMP_ID flood|garbage|stall|drip SYMBOL WATCHED_SYMBOL STALL_ORDERS
//
// It prints a line once it has first logged on, and at the end one of JSON with what it did.
#include <random>

#include "wire.h"

constexpr int64_t LONGEST_RUN_NS = 600 * SECOND_NS;
constexpr size_t CHUNK_BYTES = 64 * 1024;
constexpr int DRIP_PAUSE_US = 200;

class Nuisance {
public:
    explicit Nuisance(char** arguments)
        : port_(number(arguments[1])), comp_id_(arguments[2]), habit_(arguments[3]), symbol_(arguments[4]),
          watched_(arguments[5]), stall_orders_(number(arguments[6])) {
        if (habit_ != "flood" && habit_ != "garbage" && habit_ != "stall" && habit_ != "drip")
            fail("unknown habit " + habit_);
        // Noise, with enough false starts that a decoder cannot skip it in one search.
        std::mt19937 random(1);
        while (garbage_.size() < CHUNK_BYTES) {
            garbage_ += "8=FIX.4.4" SOH "9=" + std::to_string(random() % 200) + SOH "35=D" SOH;
            for (int left = random() % 200; left; --left) garbage_ += char(random());
            garbage_ += SOH "10=000" SOH;
        }
    }

    void run() {
        while (!done_) {
            Wire wire(connect_to(port_), comp_id_);
            if (log_on(wire)) misbehave(wire);
            else usleep(10'000);
        }
        printf("{\"logons\": %ld, \"bytes\": %ld, \"accepted\": %ld, \"throttled\": %ld}\n", logons_, bytes_,
               accepted_, throttled_);
    }

private:
    const int port_;
    const std::string comp_id_, habit_, symbol_, watched_;
    const int64_t stall_orders_, end_ns_ = now_ns() + LONGEST_RUN_NS;
    std::string garbage_;
    int64_t logons_ = 0, bytes_ = 0, orders_ = 0, accepted_ = 0, throttled_ = 0;
    bool done_ = false, dropped_ = false;

    bool log_on(Wire& wire) {
        bool answered = false;
        wire.queue_logon();
        while (!answered)
            if (wire.flush() < 0 || !wait(wire.interest()) ||
                !wire.read([&](std::string_view message) { answered |= field(message, SOH "35=") == "A"; }))
                return false;
        if (!logons_++) {
            puts("logged on");
            fflush(stdout);
        }
        return true;
    }

    void misbehave(Wire& wire) {
        const bool stalls = habit_ == "stall", drips = habit_ == "drip";
        if (stalls) {
            wire.queue_subscription(watched_);
            for (int64_t left = stall_orders_; left; --left) queue_order(wire);
        }
        auto tally = [&](std::string_view message) {
            accepted_ += field(message, SOH "150=") == "0";
            throttled_ += field(message, SOH "58=").substr(0, 9) == "throttled";
        };
        while (true) {
            while (habit_ == "flood" && wire.unsent() < CHUNK_BYTES) queue_order(wire);
            if (habit_ == "garbage" && wire.unsent() < CHUNK_BYTES) wire.queue_bytes(garbage_);
            if (drips && !wire.unsent()) queue_order(wire);
            pollfd interest = wire.interest();
            if (stalls) interest.events = (interest.events & POLLOUT) | POLLRDHUP;
            if (!wait(interest) || (stalls ? dropped_ : !wire.read(tally))) return;
            ssize_t written = wire.flush(drips ? 1 : SIZE_MAX);
            if (written < 0) return;
            bytes_ += written;
            if (drips) usleep(DRIP_PAUSE_US);
        }
    }

    // Immediate-or-cancel into an empty book, so that no limit on open orders ends the flood.
    void queue_order(Wire& wire) {
        wire.queue('D', "11=" + std::to_string(orders_++) + SOH "55=" + symbol_ +
                            SOH "54=1" SOH "38=100" SOH "40=2" SOH "44=99.90" SOH "59=3" SOH, true);
    }

    // False when it is time to stop.
    bool wait(pollfd interest) {
        pollfd polls[] = {interest, {STDIN_FILENO, POLLIN, 0}};
        poll(polls, 2, 1000);
        dropped_ = polls[0].revents & (POLLRDHUP | POLLHUP | POLLERR);
        done_ = polls[1].revents || now_ns() > end_ns_;
        return !done_;
    }
};

int main(int count, char** arguments) {
    if (count != 7) fail("usage: nuisance PORT COMP_ID flood|garbage|stall|drip SYMBOL WATCHED_SYMBOL STALL_ORDERS");
    Nuisance(arguments).run();
}
