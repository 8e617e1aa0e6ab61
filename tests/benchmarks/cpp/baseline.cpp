// The baseline: a QuickFIX acceptor with a bare book, which sends the same replies as Parkett and keeps no log.
//
//     baseline SETTINGS file|memory
#include <netinet/in.h>
#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketAcceptor.h>
#include <quickfix/fix44/ExecutionReport.h>
#include <quickfix/fix44/OrderCancelReject.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cmath>
#include <iostream>
#include <memory>
#include <unordered_map>

#include "book.h"

// QuickFIX 1.15 listens on every interface and has no setting for it, so this stands in for the C library's bind.
extern "C" int bind(int socket, const sockaddr* address, socklen_t size) noexcept {
    if (address->sa_family != AF_INET) return syscall(SYS_bind, socket, address, size);
    sockaddr_in local = *reinterpret_cast<const sockaddr_in*>(address);
    local.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return syscall(SYS_bind, socket, &local, sizeof local);
}

constexpr double SCALE = 1e6;
constexpr int MILLISECONDS = 3;

struct Member {
    FIX::Session* session = nullptr;
    std::unordered_map<std::string, std::unique_ptr<Order>> orders;  // the open ones, by their latest ClOrdID
};

// Requests are read in place: MessageCracker would copy each one.
class Exchange : public FIX::NullApplication {
    std::map<FIX::SessionID, Member> members_;
    std::unordered_map<std::string, Book> books_;
    int64_t last_order_ = 0, last_report_ = 0;

    void onLogon(const FIX::SessionID& id) override { members_[id].session = FIX::Session::lookupSession(id); }

    void fromApp(const FIX::Message& message, const FIX::SessionID& id)
        throw(FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue,
              FIX::UnsupportedMessageType) override {
        const std::string& type = message.getHeader().getField(FIX::FIELD::MsgType);
        if (type == FIX::MsgType_NewOrderSingle) enter(message, members_[id]);
        else if (type == FIX::MsgType_OrderCancelRequest) change(message, members_[id], false);
        else if (type == FIX::MsgType_OrderCancelReplaceRequest) change(message, members_[id], true);
        else throw FIX::UnsupportedMessageType();
    }

    void enter(const FIX::Message& message, Member& member) {
        auto order = std::make_unique<Order>();
        order->owner = &member;
        order->id = std::to_string(++last_order_);
        order->cl_ord_id = message.getField(FIX::FIELD::ClOrdID);
        if (member.orders.count(order->cl_ord_id)) throw FIX::IncorrectTagValue(FIX::FIELD::ClOrdID);
        order->symbol = message.getField(FIX::FIELD::Symbol);
        order->buys = FIELD_GET_REF(message, Side) == FIX::Side_BUY;
        order->price = price_of(message);
        order->quantity = FIELD_GET_REF(message, OrderQty);
        send(*order, report(*order, FIX::ExecType_NEW));
        FIX::TimeInForce validity(FIX::TimeInForce_DAY);
        message.getFieldIfSet(validity);
        trade(std::move(order), validity == FIX::TimeInForce_IMMEDIATE_OR_CANCEL);
    }

    void change(const FIX::Message& message, Member& member, bool amends) {
        const std::string& original = message.getField(FIX::FIELD::OrigClOrdID);
        auto found = member.orders.find(original);
        if (found == member.orders.end()) return refuse(message, member, amends);
        const int64_t price = amends ? price_of(message) : 0;
        const int64_t quantity = amends ? int64_t(FIELD_GET_REF(message, OrderQty)) : 0;
        std::unique_ptr<Order> order = std::move(found->second);
        member.orders.erase(found);
        const bool keeps_place = price == order->price && quantity <= order->quantity && quantity > order->filled;
        if (!keeps_place) books_[order->symbol].remove(*order);
        order->cl_ord_id = message.getField(FIX::FIELD::ClOrdID);
        if (amends) {
            order->price = price;
            order->quantity = quantity;
        }
        auto reply = report(*order, amends ? FIX::ExecType_REPLACED : FIX::ExecType_CANCELED);
        reply.set(FIX::OrigClOrdID(original));
        member.session->send(reply);
        if (keeps_place) keep(std::move(order));
        else if (amends) trade(std::move(order), false);
    }

    void trade(std::unique_ptr<Order> order, bool immediate) {
        Book& book = books_[order->symbol];
        book.match(*order, [&](Order& resting, int64_t quantity) {
            for (const Order* each : {order.get(), &resting}) {
                auto fill = report(*each, FIX::ExecType_TRADE);
                fill.set(FIX::LastQty(quantity));
                fill.set(FIX::LastPx(resting.price / SCALE));
                each->owner->session->send(fill);
            }
            if (!resting.leaves()) resting.owner->orders.erase(resting.owner->orders.find(resting.cl_ord_id));
        });
        if (!order->leaves()) return;
        if (immediate) return send(*order, report(*order, FIX::ExecType_CANCELED));
        book.add(*order);
        keep(std::move(order));
    }

    FIX44::ExecutionReport report(const Order& order, char exec_type) {
        const bool cancelled = exec_type == FIX::ExecType_CANCELED;
        const char status = cancelled         ? FIX::OrdStatus_CANCELED
                            : !order.leaves() ? FIX::OrdStatus_FILLED
                            : order.filled    ? FIX::OrdStatus_PARTIALLY_FILLED
                                              : FIX::OrdStatus_NEW;
        FIX44::ExecutionReport reply(FIX::OrderID(order.id), FIX::ExecID(std::to_string(++last_report_)),
                                     FIX::ExecType(exec_type), FIX::OrdStatus(status),
                                     FIX::Side(order.buys ? FIX::Side_BUY : FIX::Side_SELL),
                                     FIX::LeavesQty(cancelled ? 0 : order.leaves()), FIX::CumQty(order.filled),
                                     FIX::AvgPx(order.filled ? order.turnover / order.filled / SCALE : 0));
        reply.set(FIX::ClOrdID(order.cl_ord_id));
        reply.set(FIX::Symbol(order.symbol));
        reply.set(FIX::OrderQty(order.quantity));
        reply.set(FIX::OrdType(FIX::OrdType_LIMIT));
        reply.set(FIX::Price(order.price / SCALE));
        reply.set(FIX::TransactTime(FIX::UtcTimeStamp(), MILLISECONDS));
        return reply;
    }

    static void refuse(const FIX::Message& message, Member& member, bool amends) {
        FIX44::OrderCancelReject reply(FIX::OrderID("NONE"), FIELD_GET_REF(message, ClOrdID),
                                       FIELD_GET_REF(message, OrigClOrdID), FIX::OrdStatus(FIX::OrdStatus_REJECTED),
                                       FIX::CxlRejResponseTo(amends ? '2' : '1'));
        member.session->send(reply);
    }

    static void keep(std::unique_ptr<Order> order) {
        auto& slot = order->owner->orders[order->cl_ord_id];
        slot = std::move(order);
    }

    static void send(const Order& order, FIX::Message&& reply) { order.owner->session->send(reply); }
    static int64_t price_of(const FIX::Message& message) { return std::llround(FIELD_GET_REF(message, Price) * SCALE); }
};

int main(int count, char** arguments) try {
    if (count != 3) throw std::runtime_error("usage: baseline SETTINGS file|memory");
    FIX::SessionSettings settings{std::string(arguments[1])};
    FIX::FileStoreFactory files(settings);
    FIX::MemoryStoreFactory memory;
    FIX::MessageStoreFactory& store =
        arguments[2] == std::string("file") ? static_cast<FIX::MessageStoreFactory&>(files) : memory;
    Exchange exchange;
    FIX::SocketAcceptor acceptor(exchange, store, settings);
    acceptor.start();
    std::cout << "{\"fix_port\": " << settings.get().getInt("SocketAcceptPort") << "}" << std::endl;
    pause();
} catch (const std::exception& error) {
    std::cerr << error.what() << std::endl;
    return 1;
}
