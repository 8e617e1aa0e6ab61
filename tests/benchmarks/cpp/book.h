// The baseline's bare price-time book. Prices are in millionths.
#pragma once

#include <algorithm>
#include <cstdint>
#include <list>
#include <map>
#include <string>

struct Order;
struct Member;
using Level = std::list<Order*>;

struct Order {
    Member* owner;
    std::string id, cl_ord_id, symbol;
    bool buys;
    int64_t price, quantity, filled;
    double turnover;
    Level::iterator place;

    int64_t leaves() const { return std::max<int64_t>(0, quantity - filled); }
};

class Book {
public:
    // `traded(resting, quantity)` may delete a resting order that has nothing left.
    template <typename Handler>
    void match(Order& order, Handler traded) {
        auto& levels = sides_[!order.buys];
        while (order.leaves() && !levels.empty()) {
            Order& resting = *levels.begin()->second.front();
            if (order.buys ? resting.price > order.price : resting.price < order.price) return;
            int64_t quantity = std::min(order.leaves(), resting.leaves());
            for (Order* each : {&order, &resting}) {
                each->filled += quantity;
                each->turnover += double(quantity) * resting.price;
            }
            if (!resting.leaves()) remove(resting);
            traded(resting, quantity);
        }
    }

    void add(Order& order) {
        Level& level = sides_[order.buys][rank(order)];
        order.place = level.insert(level.end(), &order);
    }

    void remove(Order& order) {
        auto level = sides_[order.buys].find(rank(order));
        level->second.erase(order.place);
        if (level->second.empty()) sides_[order.buys].erase(level);
    }

private:
    std::map<int64_t, Level> sides_[2];  // asks, then bids, each with its best level first

    static int64_t rank(const Order& order) { return order.buys ? -order.price : order.price; }
};
