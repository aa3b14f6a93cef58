//! The fitted weights of the evaluation functions. The tools in `tools/composer/` fit them,
//! rewrite their values in this file, and measure what each is worth. The numbers that are
//! set by hand are in [`tuning`](super::tuning).

/// Declares [`Weights`], with a field for each weight, and [`FITTED`], with their values.
/// For the tools it also lists the weights of each group by name.
macro_rules! weights {
    ($($group:ident { $($(#[$doc:meta])* $name:ident: $value:literal,)* })*) => {
        #[derive(Clone, Copy)]
        pub(super) struct Weights {
            $($($(#[$doc])* pub $name: f32,)*)*
        }

        pub(super) const FITTED: Weights = Weights { $($($name: $value,)*)* };

        #[cfg(test)]
        #[derive(Clone, Copy, Debug)]
        pub(super) enum Group { $($group,)* }

        #[cfg(test)]
        impl Weights {
            pub fn of(&mut self, group: Group) -> Vec<(&'static str, &mut f32)> {
                match group {
                    $(Group::$group => vec![$((stringify!($name), &mut self.$name),)*],)*
                }
            }
        }
    };
}

#[cfg(test)]
thread_local! {
    /// The weights that a tool is trying on this thread, in place of [`FITTED`].
    pub(super) static ON_TRIAL: std::cell::Cell<Weights> = const { std::cell::Cell::new(FITTED) };
}

/// The weights in use. Outside the tests they are constants, which the compiler folds.
#[inline(always)]
pub(super) fn weights() -> Weights {
    cfg_select! {
        test => ON_TRIAL.get(),
        _ => FITTED,
    }
}

weights! {
    // For a text. Rewards, bonuses and penalties are in bits. The other weights are factors
    // of a character's *chance*, which `text::evaluation` defines.
    Text {
        /// The reward for printing a character.
        character: 4.9,
        /// What each bit of the character's difficulty adds to its reward.
        character_per_bit: 1.2,
        /// A character whose code is this far from a recent one has a difficulty of one
        /// bit.
        easy_distance: 5.9,
        /// Each coming character counts this many times as much as the character before it.
        later_character: 0.54,
        /// A value that is off by `e` counts `1 / (miss + miss_per_unit * e)` of a hit.
        miss: 17.0,
        miss_per_unit: 4.8,
        /// The weight of being one operation from a character, where holding it has 1.
        operation: 0.021,
        /// Added to `operation` if the next player can play the operation.
        playable_next: 0.24,
        /// Added to `operation` if the other player can play it.
        playable_later: 0.11,
        /// The weight of a file on which the other player's king can step. For the next
        /// player's king it is 1.
        king_later: 0.76,
        /// The weight of a file within two files of a king, for the next character.
        king_nearby: 0.019,
        /// Added to `king_nearby` for each character that comes first, because the king
        /// will have moved by then.
        king_nearby_later: 0.18,
        /// The weight that every file has, however far it is from the kings.
        king_far: 0.0049,
        /// The bonus for each doubling of the number of operations that a player can play.
        mobility: 0.28,
        /// The penalty if a player can play no operation. With `n` it is divided by
        /// `n + 1`.
        no_operation: 1.4,
        /// The bonus for each square that a king can step on.
        king_freedom: 0.03,
        /// The bonus for holding a piece, which can be dropped almost anywhere.
        in_hand: 0.45,
        /// The penalty for a promoted pawn, which can no longer add.
        promoted_pawn: 0.39,
        /// The bonuses and penalties fade to nothing over this many last characters.
        last_characters: 9.5,
    }
    // For a program. Each weight is a cost in moves, unless it says otherwise. The terms
    // are defined in `program` and `program::costs`.
    Program {
        /// The forecast for a step whose operands are ready.
        step_moves: 2.6,
        /// The forecast for copying a value to another register.
        copy_moves: 3.5,
        /// The forecast for each operation that builds a constant.
        operation_moves: 2.1,
        /// Turning a known number into one that is still free to be a label.
        fresh_label: 2.0,
        /// The reward for taking a step, on top of the moves that were forecast for it.
        reward: 4.5,
        /// The next step is costed at no more than this above its forecast.
        worst_step: 18.0,
        /// The same bound for each later step.
        worst_later_step: 4.0,
        /// The bound on the cost of the next operation that builds a constant.
        worst_operation: 3.6,
        /// Added to that bound for each move without a step, so that a longer way is tried.
        worst_operation_per_wait: 0.3,
        /// A factor: each later step counts this many times as much as the step before it.
        decay: 0.66,
        /// After `n` moves without a step, all costs but the next step's are divided by
        /// `1 + impatience * n`. Otherwise a node could put off a step for ever, to keep
        /// its board tidy.
        impatience: 0.18,
        /// The penalty for an untidy board fades to nothing over this many last moves,
        /// counting rewards as moves.
        endgame: 70.0,
        /// Waiting for the other player to move first.
        wait: 0.6,
        /// Each move of an idler toward a piece. The other player has to move too.
        walk: 1.5,
        /// Moving an idler off a square that is needed.
        move_idler: 1.5,
        /// Moving the dragon or the horse off a square that is needed.
        move_slider: 3.0,
        /// Capturing a sheltered piece, or putting a piece where it is sheltered.
        sheltered: 8.0,
        /// Putting a scarce piece on its own king's ranks, where it may become sheltered.
        risky: 2.0,
        /// Each scarce piece that is sheltered and will be needed again.
        stranded: 10.0,
        /// A move of the dragon, the horse or a king to a file that other pieces keep it
        /// from.
        hindered: 2.8,
        /// A move of such a piece to a file that it could not reach even on an empty board.
        out_of_range: 4.2,
        /// Added to those two for each move without a step, as the obstacle may never go
        /// away.
        blocked_per_wait: 0.2,
        /// Each loose piece on the board.
        clutter: 0.42,
        /// A factor: the share of the cost of capturing a loose piece that is added to
        /// `clutter`.
        clutter_per_move: 0.16,
        /// A factor of both for a scarce piece that will be needed again.
        scarce: 1.6,
        /// A factor of both for a piece that no later step needs.
        unneeded: 0.6,
        /// Each pawn that a player's hand is short of `WANTED_PAWNS`.
        few_pawns: 0.4,
        /// Each file that the dragon cannot reach, and each that the horse cannot.
        unreachable_file: 0.1,
        /// Each file between the kings' reach and the next print.
        far_print: 1.0,
        /// Each move between the idlers and the squares of the coming steps.
        coverage: 0.15,
        /// What each idler on the board saves.
        idler: 2.2,
        /// A king on the square of a cramped jump.
        king_on_jump: 3.2,
        /// A king on the square of any other step.
        king_on_step: 0.4,
        /// A factor of those two for a king that is only beside the square.
        king_beside: 0.4,
        /// A factor of those for each step that comes first.
        king_decay: 0.95,
        /// The same factor if that step is a print, which moves a king anyway.
        king_decay_at_print: 0.5,
        /// The most that is added at random to the moves that pinning a constant would
        /// save.
        pinning_noise: 5.0,
        /// In register allocation, how many uses it counts to write, copy or push a
        /// register. An operand of a calculation or a print counts 1.
        minor_use: 0.11,
        /// How many uses it counts to build a number in a register.
        building_use: 0.8,
        /// How many uses a jump's label counts. A jump cannot borrow another rank.
        jump_use: 2.0,
        /// What is saved if the opening leaves a variable's first value in its register.
        value_in_place: 4.5,
        /// The most that is added at random to the cost of each register for each variable.
        allocation_noise: 1.5,
    }
}
