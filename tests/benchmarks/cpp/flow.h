// Reads the file that flow.py writes.
#pragma once

#include <fstream>

#include "wire.h"

struct Request {
    int session;
    char type;
    std::string fields;   // encoded, but for the header and TransactTime
    std::string replies;  // the ExecType of each report that is due, or 9 for an OrderCancelReject
    int64_t shares;       // that it trades
};

// A request's ClOrdID is its index.
inline std::vector<Request> read_flow(const std::string& path) {
    std::ifstream file(path);
    std::vector<Request> flow;
    Request request;
    std::string original, symbol, side, quantity, price, time_in_force;
    while (file >> request.session >> request.type >> original >> symbol >> side >> quantity >> price >>
           time_in_force >> request.replies >> request.shares) {
        std::string& fields = request.fields = "11=" + std::to_string(flow.size()) + SOH;
        if (request.type != 'D') fields += "41=" + original + SOH;
        fields += "55=" + symbol + SOH "54=" + side + SOH "38=" + quantity + SOH;
        if (request.type != 'F') fields += "40=2" SOH "44=" + price + SOH "59=" + time_in_force + SOH;
        flow.push_back(request);
    }
    if (!file.eof() || flow.empty()) fail(path + ": cannot read request " + std::to_string(flow.size()));
    return flow;
}
