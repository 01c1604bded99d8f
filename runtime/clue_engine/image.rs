//! What a sweep makes of a whole node, worked out once for each state in which it is entered.

use core::hint::black_box;

use super::store::{Full, Id, Shape, Store, UNKNOWN};
use super::transducer::{self, State};

const READ_AHEAD: Id = 32;

impl Store {
    /// The new bits that come of sweeping a whole node from `state`, and the state after it.
    pub fn image(&mut self, id: Id, state: State) -> Result<(Id, State), Full> {
        let image = self.image_unmeasured(id, state)?;
        self.measure()?;
        Ok(image)
    }

    #[inline]
    fn image_unmeasured(&mut self, id: Id, state: State) -> Result<(Id, State), Full> {
        let mut known = self.nodes[id as usize].images[state as usize];
        if known == UNKNOWN {
            known = self.find_image(id, state)?;
        }
        Ok((known / 4, State::ALL[known as usize % 4]))
    }

    #[inline(never)]
    fn find_image(&mut self, id: Id, state: State) -> Result<u32, Full> {
        // A descent mostly runs down consecutive ids, so its next cache misses can be had at once.
        if id.is_multiple_of(READ_AHEAD) {
            let ahead = self.older_sides(id.saturating_sub(READ_AHEAD) as usize..id as usize);
            black_box(ahead.fold(0, |all, side| all | side.images[1]));
        }
        let (image, exit) = match self.shape(id) {
            Shape::Leaf { bits, length } => {
                let new = transducer::read_word(state, bits, length);
                (self.leaf(self.gate.apply_to_words(new.a, new.b), new.count.into())?, new.state)
            }
            Shape::Pair(left, right) => {
                let (earlier, middle) = self.image_unmeasured(left, state)?;
                let (later, exit) = self.image_unmeasured(right, middle)?;
                (self.join_unmeasured(later, earlier)?, exit)
            }
        };
        let known = image * 4 + exit as u32;
        self.nodes[id as usize].images[state as usize] = known;
        Ok(known)
    }
}
