// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/thread_team.h"

namespace gr::declip::kernel {

thread_team::thread_team(size_t size)
{
    try {
        for (size_t member = 1; member < size; ++member)
            d_helpers.emplace_back([this, member] { help(member); });
    } catch (...) {
        dismiss();
        throw;
    }
}

thread_team::~thread_team() { dismiss(); }

void thread_team::dismiss()
{
    {
        const std::lock_guard lock(d_mutex);
        d_dismissed = true;
    }
    d_posted.notify_all();
    for (std::thread& helper : d_helpers)
        helper.join();
}

void thread_team::run(call function, void* context)
{
    std::unique_lock lock(d_mutex);
    d_function = function;
    d_context = context;
    ++d_jobs;
    lock.unlock();
    d_posted.notify_all();

    function(context, 0);

    lock.lock();
    d_function = nullptr;
    d_finished.wait(lock, [this] { return d_busy == 0; });
}

void thread_team::help(size_t member)
{
    std::unique_lock lock(d_mutex);
    for (size_t seen = 0;;) {
        d_posted.wait(lock, [&] { return d_dismissed || (d_function && d_jobs != seen); });
        if (d_dismissed)
            return;
        seen = d_jobs;
        const call function = d_function;
        void* const context = d_context;
        ++d_busy;
        lock.unlock();
        function(context, member);
        lock.lock();
        if (--d_busy == 0)
            d_finished.notify_one();
    }
}

} // namespace gr::declip::kernel
