// The load client. It sends a flow, checks every reply, prints a line of JSON and writes the round trips to a file.
//
//     load PORT FLOW ROUND_TRIPS UNTIMED IN_FLIGHT RATE DROP_COPIES SUBSCRIBERS PATIENCE_S
//
// The first UNTIMED requests build the book. With a RATE the rest leave on a schedule whatever the venue does, and
// each is timed from when it was due; with 0, IN_FLIGHT are kept unanswered. A round trip ends at the last reply.
#include <sys/prctl.h>

#include <memory>

#include "sessions.h"

constexpr size_t UNTIMED_IN_FLIGHT = 256;

class Load {
public:
    std::vector<float> round_trips_us;
    Tally due;

    Load(int port, const std::vector<Request>& flow, int drop_copies, int subscribers, int64_t patience_ns)
        : round_trips_us(flow.size()), flow_(flow), started_ns_(flow.size()), patience_ns_(patience_ns) {
        for (const Request& request : flow)
            while (int(traders_.size()) <= request.session)
                traders_.push_back(open<Trader>(port, "TRADER" + std::to_string(traders_.size()), flow));
        for (int index = 0; index < drop_copies; ++index) open<DropCopy>(port, "COPY" + std::to_string(index));
        for (int index = 0; index < subscribers; ++index)
            open<Subscriber>(port, "DATA" + std::to_string(index))
                ->wire.queue_subscription(std::string(field(flow[0].fields, SOH "55=")));
        settle();
    }

    // Sends the requests before `end`, and returns when every session has all that they caused.
    void run(size_t end, size_t in_flight, double rate) {
        const size_t first = sent_;
        const int64_t begin_ns = now_ns();
        auto due_ns = [&] { return begin_ns + int64_t((sent_ - first) * (SECOND_NS / rate)); };
        while (answered_ < end) {
            int64_t now = now_ns();
            while (sent_ < end && (rate ? due_ns() <= now : sent_ - answered_ < in_flight)) send(rate ? due_ns() : now);
            exchange(rate && sent_ < end ? due_ns() : now + SECOND_NS);
        }
        wait_until([&](const Session& session) { return session.has_all(due); });
    }

    // Fails if a session gets more than was due.
    void settle() {
        for (auto& session : sessions_) session->probe();
        wait_until([](const Session& session) { return !session.probing; });
        for (auto& session : sessions_)
            if (!session->has_all(due)) fail("too many: " + session->wire.sender + " " + session->state());
    }

private:
    const std::vector<Request>& flow_;
    std::vector<int64_t> started_ns_;
    std::vector<std::unique_ptr<Session>> sessions_;  // the traders first
    std::vector<Trader*> traders_;
    std::vector<pollfd> polls_;
    size_t sent_ = 0, answered_ = 0;
    int64_t patience_ns_, heard_ns_ = now_ns();

    template <typename Kind, typename... Arguments>
    Kind* open(const Arguments&... arguments) {
        auto* session = new Kind(arguments...);
        sessions_.emplace_back(session);
        wait_until([](const Session& each) { return each.logged_on; });
        return session;
    }

    void send(int64_t started_ns) {
        const Request& request = flow_[sent_];
        due.reports += request.replies == "9" ? 0 : request.replies.size();
        due.trades += std::count(request.replies.begin(), request.replies.end(), 'F') / 2;
        started_ns_[sent_] = started_ns;
        traders_[request.session]->send(sent_++);
    }

    template <typename Condition>
    void wait_until(Condition holds) {
        for (auto& session : sessions_)
            while (!holds(*session)) exchange(now_ns() + SECOND_NS);
    }

    // It sleeps and never spins, since the venue may need the core.
    void exchange(int64_t until_ns) {
        polls_.clear();
        for (auto& session : sessions_) {
            if (session->wire.flush() < 0) hung_up(*session);
            polls_.push_back(session->wire.interest());
        }
        int64_t wait_ns = std::max<int64_t>(0, until_ns - now_ns());
        timespec timeout{wait_ns / SECOND_NS, wait_ns % SECOND_NS};
        ppoll(polls_.data(), polls_.size(), &timeout, nullptr);
        for (size_t index = 0; index < polls_.size(); ++index) {
            if (!(polls_[index].revents & ~POLLOUT)) continue;
            Session& session = *sessions_[index];
            if (!session.wire.read([&](std::string_view message) { session.receive(message); })) hung_up(session);
            heard_ns_ = now_ns();
            if (index < traders_.size()) record(traders_[index]->answered);
        }
        if (now_ns() - heard_ns_ > patience_ns_) give_up();
    }

    void record(std::vector<size_t>& answered) {
        for (size_t index : answered) round_trips_us[index] = (heard_ns_ - started_ns_[index]) / 1e3;
        answered_ += answered.size();
        answered.clear();
    }

    [[noreturn]] void hung_up(const Session& session) const {
        fail("the venue hung up while " + session.wire.sender + " " + session.state());
    }

    [[noreturn]] void give_up() const {
        std::string why = "the venue fell silent";
        for (auto& session : sessions_)
            if (!session->has_all(due)) why += "; " + session->wire.sender + " " + session->state();
        fail(why);
    }
};

int main(int count, char** arguments) {
    if (count != 10)
        fail("usage: load PORT FLOW ROUND_TRIPS UNTIMED IN_FLIGHT RATE DROP_COPIES SUBSCRIBERS PATIENCE_S");
    auto whole = [&](int index) { return number(arguments[index]); };
    prctl(PR_SET_TIMERSLACK, 1);  // the default of 50 us would be charged to the venue
    const std::vector<Request> flow = read_flow(arguments[2]);
    const size_t untimed = whole(4);
    if (untimed >= flow.size()) fail("the flow has no request to time");

    Load load(whole(1), flow, whole(7), whole(8), whole(9) * SECOND_NS);
    load.run(untimed, UNTIMED_IN_FLIGHT, 0);
    int64_t wall_ns = -now_ns(), cpu_ns = -now_ns(CLOCK_PROCESS_CPUTIME_ID);
    load.run(flow.size(), whole(5), whole(6));
    wall_ns += now_ns();
    cpu_ns += now_ns(CLOCK_PROCESS_CPUTIME_ID);
    load.settle();

    const size_t timed = flow.size() - untimed;
    std::ofstream file(arguments[3], std::ios::binary);
    if (!file.write(reinterpret_cast<const char*>(&load.round_trips_us[untimed]), timed * sizeof(float)).flush())
        fail(std::string("cannot write ") + arguments[3]);
    printf("{\"seconds\": %.9f, \"cpu_seconds\": %.9f}\n", wall_ns / 1e9, cpu_ns / 1e9);
}
