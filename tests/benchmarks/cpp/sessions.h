// The load client's sessions, and what each of them must receive. Anything else ends the run.
#pragma once

#include <deque>

#include "flow.h"

struct Tally {
    int64_t reports = 0, trades = 0;
};

class Session {
public:
    Wire wire;
    Tally seen;
    bool logged_on = false, probing = false;

    Session(int port, const std::string& comp_id) : wire(connect_to(port), comp_id) { wire.queue_logon(); }
    virtual ~Session() = default;

    // Answers come in order, so the Heartbeat shows that nothing more is on its way.
    void probe() {
        wire.queue('1', "112=probe" SOH);
        probing = true;
    }

    void receive(std::string_view message) {
        char type = field(message, SOH "35=").at(0);
        if (type == 'A') logged_on = true;
        else if (type == '0') probing = false;
        else if (type != 'B' || !is_ratio_warning(message)) check(type, message);
    }

    virtual bool has_all(const Tally& due) const = 0;
    virtual std::string state() const = 0;

protected:
    virtual void check(char type, std::string_view message) = 0;

    // Building a deep book earns these, and they refuse nothing.
    static bool is_ratio_warning(std::string_view news) { return field(news, SOH "148=").substr(0, 4) == "otr_"; }

    [[noreturn]] void unexpected(std::string_view message) const {
        fail(wire.sender + " " + state() + ", but got " + std::string(message));
    }
};

// It has its instruments to itself, so both sides of each trade come to it, straight after the order's 150=0.
class Trader : public Session {
public:
    std::vector<size_t> answered;  // in full, since the caller last emptied this

    Trader(int port, const std::string& comp_id, const std::vector<Request>& flow)
        : Session(port, comp_id), flow_(flow) {}

    void send(size_t index) {
        wire.queue(flow_[index].type, flow_[index].fields, true);
        waiting_.push_back(index);
    }

    bool has_all(const Tally&) const override { return waiting_.empty(); }

    std::string state() const override {
        if (waiting_.empty()) return "expects no reply";
        const Request& request = flow_[waiting_.front()];
        return "expects reply " + std::to_string(replies_ + 1) + " of " + request.replies + " to request " +
               std::to_string(waiting_.front()) + ", which trades " + std::to_string(request.shares) + " shares";
    }

private:
    const std::vector<Request>& flow_;
    std::deque<size_t> waiting_;
    size_t replies_ = 0;
    int64_t shares_ = 0;

    void check(char type, std::string_view message) override {
        if (type != '8' && type != '9') unexpected(message);
        char kind = type == '9' ? '9' : field(message, SOH "150=").at(0);
        if (kind == 'C' && field(message, SOH "97=") == "Y") return;  // an earlier day's order expired meanwhile
        if (waiting_.empty()) unexpected(message);
        size_t index = waiting_.front();
        const Request& request = flow_[index];
        if (kind != request.replies[replies_]) unexpected(message);
        if (kind == 'F') shares_ += number(field(message, SOH "32="));
        else if (field(message, SOH "11=") != std::to_string(index)) unexpected(message);
        if (replies_ + 1 < request.replies.size()) {
            ++replies_;
            return;
        }
        if (shares_ != 2 * request.shares) unexpected(message);
        replies_ = shares_ = 0;
        waiting_.pop_front();
        answered.push_back(index);
    }
};

class DropCopy : public Session {
public:
    using Session::Session;
    bool has_all(const Tally& due) const override { return seen.reports == due.reports; }
    std::string state() const override { return "has " + std::to_string(seen.reports) + " copies"; }

private:
    void check(char type, std::string_view message) override {
        if (type != '8') unexpected(message);
        ++seen.reports;
    }
};

class Subscriber : public Session {
public:
    using Session::Session;
    bool has_all(const Tally& due) const override { return seen.trades == due.trades; }
    std::string state() const override { return "has seen " + std::to_string(seen.trades) + " trades"; }

private:
    void check(char type, std::string_view message) override {
        if (type == 'W') return;
        if (type != 'X') unexpected(message);
        constexpr std::string_view trade = "269=2" SOH;
        for (size_t at = message.find(trade); at != message.npos; at = message.find(trade, at + 1)) ++seen.trades;
    }
};
