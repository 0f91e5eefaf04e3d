// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

namespace gr::declip {

/*!
 * Holds a kernel whose settings can change while a block runs it.
 *
 * A kernel's settings are fixed at construction. So a change builds a new kernel, on the caller's
 * thread, and swaps it in. work() therefore never waits while another thread plans transforms or
 * allocates, and never sees half a change. If the new kernel's constructor refuses the settings,
 * the old kernel stays in force. Any state in the old kernel is lost.
 *
 * `Kernel` needs a constructor from its settings, and a settings() that returns them.
 */
template <class Kernel>
class live
{
public:
    using settings_type = std::decay_t<decltype(std::declval<Kernel>().settings())>;

    explicit live(settings_type settings) : d_kernel(std::make_shared<Kernel>(std::move(settings)))
    {
    }

    //! The current kernel, which the returned pointer keeps alive during the call. Do not store
    //! that pointer: change() waits until the old kernel has no other owner.
    std::shared_ptr<Kernel> operator->() const
    {
        const std::lock_guard lock(d_swapping);
        return d_kernel;
    }

    //! Calls edit(settings) on a copy of the settings, and swaps in a kernel built from the copy.
    //! Returns when no thread uses the old kernel any more.
    template <class Edit>
    void change(Edit edit)
    {
        const std::lock_guard one_at_a_time(d_changing);
        settings_type settings = d_kernel->settings();
        edit(settings);
        auto other = std::make_shared<Kernel>(std::move(settings));
        {
            const std::lock_guard lock(d_swapping);
            d_kernel.swap(other);
        }
        // work() may still be running the old kernel. Wait for it, so that the memory is freed and
        // the kernel's threads are joined here and not in work().
        while (other.use_count() > 1)
            std::this_thread::sleep_for(std::chrono::microseconds(100));
        if (d_observer)
            d_observer(d_kernel->settings());
    }

    //! Calls `observer` with the settings now, and at the end of each change() on its thread.
    void on_change(std::function<void(const settings_type&)> observer)
    {
        const std::lock_guard one_at_a_time(d_changing);
        d_observer = std::move(observer);
        d_observer(d_kernel->settings());
    }

    //! change() for a single member of the settings.
    template <class Value>
    void set(Value settings_type::* member, Value value)
    {
        change([&](settings_type& settings) { settings.*member = value; });
    }

private:
    //! Held for a whole change, so that two setters cannot lose each other's edit.
    std::mutex d_changing;
    mutable std::mutex d_swapping; //!< Held only to copy or swap the pointer.
    std::shared_ptr<Kernel> d_kernel;
    std::function<void(const settings_type&)> d_observer;
};

} // namespace gr::declip
