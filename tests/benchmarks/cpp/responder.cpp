// Gives one session the replies that the flow expects, and does no other work: the load client's own ceiling.
//
//     responder FLOW
#include "flow.h"

// So that a report is about as long as a venue's.
#define FILLER "37=1000000" SOH "17=1000000-1" SOH "39=0" SOH "151=100" SOH "14=0" SOH "6=0" SOH "528=P" SOH

int accept_one() {
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    sockaddr_in address = loopback(0);
    socklen_t size = sizeof address;
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    if (bind(listener, generic, size) || listen(listener, 1) || getsockname(listener, generic, &size))
        fail(std::string("cannot listen: ") + strerror(errno));
    printf("{\"fix_port\": %d}\n", ntohs(address.sin_port));
    fflush(stdout);
    return without_delay(accept(listener, nullptr, nullptr));
}

int main(int count, char** arguments) {
    if (count != 2) fail("usage: responder FLOW");
    const std::vector<Request> flow = read_flow(arguments[1]);
    Wire wire(accept_one(), "PARKETT", "TRADER0");
    size_t next = 0;
    std::string report;
    auto answer = [&](std::string_view message) {
        std::string_view type = field(message, SOH "35=");
        if (type == "A") return wire.queue_logon();
        if (type == "1") return wire.queue('0', "112=probe" SOH);
        const Request& request = flow.at(next++);
        int64_t shares = 2 * request.shares;  // all in the first fill
        for (char kind : request.replies) {
            report.assign(FILLER).append(request.fields).append("150=").append(1, kind).append(SOH);
            if (kind == 'F') {
                report.append("32=").append(std::to_string(shares)).append(SOH);
                shares = 0;
            }
            wire.queue(kind == '9' ? '9' : '8', report, true);
        }
    };
    while (wire.read(answer) && wire.flush() >= 0) {
        pollfd interest = wire.interest();
        poll(&interest, 1, -1);
    }
}
