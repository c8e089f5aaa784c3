//! Numbering the variables of a set of goals, in a way that does not depend on the order of the
//! goals or on the names of the variables.
//!
//! Each variable has a colour, which is refined by the goals that it is in until no more are told
//! apart. Then one of those that are still alike is singled out, and refining goes on. That is
//! exact unless variables that refining cannot tell apart are not interchangeable, which takes a
//! regular graph. Two different sets never get the same numbering of goals, in any case.

use super::hash::mix;
use crate::{Poll, Result};

/// What a goal is apart from its variables, and those variables in order.
pub type Goal = (u64, Vec<usize>);

/// A number for each of the variables `0..count`. O(count × the size of the goals) at worst.
pub fn numbering(goals: &[Goal], count: usize, poll: Poll) -> Result<Vec<usize>> {
    let mut colours = vec![0; count];
    let mut order: Vec<_> = (0..count).collect();
    let mut classes = 0;
    loop {
        let mut around = vec![0_u128; count];
        for (shape, variables) in goals {
            poll()?;
            let goal = variables.iter().fold((*shape).into(), |all, &at| mix(all, colours[at]));
            for (place, &at) in (0..).zip(variables) {
                around[at] = around[at].wrapping_add(mix(goal, place));
            }
        }
        colours.iter_mut().zip(around).for_each(|(colour, around)| *colour = mix(*colour, around));
        order.sort_unstable_by_key(|&at| colours[at]);
        let mut alike = order.windows(2).filter(|pair| colours[pair[0]] == colours[pair[1]]);
        let Some(first) = alike.next().map(|pair| pair[0]) else { break };
        let now = count - 1 - alike.count();
        if std::mem::replace(&mut classes, now) == now {
            colours[first] = mix(colours[first], 1);
        }
    }
    let mut numbers = vec![0; count];
    order.iter().enumerate().for_each(|(number, &at)| numbers[at] = number);
    Ok(numbers)
}
