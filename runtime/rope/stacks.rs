//! The stack of quotes, and the stack of frames: the ropes that are waiting to run.
//!
//! Both are on the heap, so no depth of calls uses up the machine stack. Generated code keeps their
//! tops in registers, and works in the spare capacity.

use alloc::vec::Vec;

use super::budget;
use super::nodes::Rope;
use crate::contract::layout::ROPE_MARGIN;

#[derive(Default)]
pub struct Stack(pub Vec<Rope>);

impl Stack {
    pub fn top(&mut self) -> usize {
        self.0.as_mut_ptr() as usize + size_of_val(&*self.0)
    }

    /// The highest that the top may be between two steps.
    pub fn limit(&self) -> usize {
        self.0.as_ptr() as usize + (self.0.capacity() - ROPE_MARGIN) * size_of::<Rope>()
    }

    /// # Safety
    /// `top` must be within the stack, and every slot under it filled.
    pub unsafe fn set_top(&mut self, top: usize) {
        // SAFETY: the caller vouches for the slots.
        unsafe { self.0.set_len((top - self.0.as_ptr() as usize) / size_of::<Rope>()) };
    }

    #[inline]
    pub fn is_past_limit(&self) -> bool {
        self.0.len() + ROPE_MARGIN > self.0.capacity()
    }

    pub fn make_room(&mut self) {
        while self.is_past_limit() {
            let wanted = size_of_val(&*self.0) / 4;
            budget::grow(&mut self.0, wanted);
        }
    }
}
