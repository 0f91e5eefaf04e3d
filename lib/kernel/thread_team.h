// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::declip::kernel {

//! Threads that help their caller with one job at a time, and sleep in between.
class thread_team
{
public:
    //! `size` counts the caller.
    explicit thread_team(size_t size);
    ~thread_team();

    /*!
     * Calls job(0) here and job(member) on each helper that wakes before that returns, so the
     * job must share out its work itself. It must not throw.
     */
    template <class Job>
    void run(Job& job)
    {
        run([](void* context, size_t member) { (*static_cast<Job*>(context))(member); }, &job);
    }

private:
    using call = void (*)(void*, size_t);

    void run(call function, void* context);
    void help(size_t member);
    void dismiss();

    std::mutex d_mutex;
    std::condition_variable d_posted;
    std::condition_variable d_finished;
    call d_function = nullptr; //!< Null while no job is open.
    void* d_context = nullptr;
    size_t d_jobs = 0;
    size_t d_busy = 0;
    bool d_dismissed = false;
    std::vector<std::thread> d_helpers;
};

} // namespace gr::declip::kernel
