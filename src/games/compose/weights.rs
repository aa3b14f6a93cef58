//! Every fitted number of the composer. The tools in `tools/composer/` fit them, and
//! tell what each is worth.

/// Declares [`Weights`], with a field for each number, and [`FITTED`], with their values.
macro_rules! weights {
    ($($group:ident { $($(#[$doc:meta])* $name:ident: $value:literal,)* })*) => {
        #[derive(Clone, Copy)]
        pub(super) struct Weights {
            $($($(#[$doc])* pub $name: f32,)*)*
        }

        pub(super) const FITTED: Weights = Weights { $($($name: $value,)*)* };

        #[cfg(test)]
        super::tools::list_weights!($($group: $($name)*,)*);
    };
}

#[cfg(test)]
thread_local! {
    /// What the tools put in place of [`FITTED`].
    pub(super) static ON_TRIAL: std::cell::Cell<Weights> = const { std::cell::Cell::new(FITTED) };
}

#[inline(always)]
pub(super) fn weights() -> Weights {
    cfg_select! {
        test => ON_TRIAL.get(),
        _ => FITTED,
    }
}

weights! {
    // For a text. A reward, a bonus and a cost are in bits. The others are factors of
    // a character's *chance*, which `text::estimate` explains.
    Text {
        /// The reward for printing a character.
        character: 4.9,
        /// What each bit of the character's difficulty adds to that.
        character_per_bit: 1.2,
        /// A character this near to a recent one is about as easy as any.
        easy_distance: 5.9,
        /// How much each character's chance counts, against that of the one before it.
        later_character: 0.54,
        /// A result that is off by `e` counts `1 / (miss + miss_per_unit * e)` of a hit.
        miss: 17.0,
        miss_per_unit: 4.8,
        /// What being one operation from a character counts, where holding it counts 1.
        operation: 0.021,
        /// What is added to that if the next player, or the other, can play it.
        playable_next: 0.24,
        playable_later: 0.11,
        /// What a file counts if the other player's king can step on it, and not the next's.
        king_later: 0.76,
        /// What a file within two of a king counts for the next character.
        king_nearby: 0.019,
        /// What each later character adds to that, as the king will have moved by then.
        king_nearby_later: 0.18,
        /// What any file counts.
        king_far: 0.0049,
        /// The bonus for each doubling of the number of operations that can be played.
        mobility: 0.28,
        /// What it costs if a player can play none. With more, it soon fades.
        starvation: 1.4,
        /// The bonus for each square that a king can step on.
        king_freedom: 0.03,
        /// The bonus for holding a piece, which can be dropped almost anywhere.
        in_hand: 0.45,
        /// What a promoted pawn costs, since it can no longer add.
        promoted_pawn: 0.39,
        /// The bonuses fade over this many characters at the end of the text.
        last_characters: 9.5,
    }
    // For a program. Each is a guess at a number of moves, unless it says otherwise.
    Program {
        /// For a step, once its operands are ready.
        step_moves: 2.6,
        /// For copying a value.
        copy_moves: 3.5,
        /// For each operation of a recipe.
        recipe_moves: 2.1,
        /// For a number that can be a label, from one that cannot.
        fresh_label: 2.0,
        /// A line that has taken a step is ahead by the moves that it should take, and by this.
        reward: 4.5,
        /// No step is priced at more than this above its forecast, or this if it is not the next.
        worst_step: 18.0,
        worst_later_step: 4.0,
        /// The most that the next operation of a recipe is priced at.
        worst_operation: 3.6,
        /// What each move with no step adds to that, so that a longer way is tried.
        relent: 0.3,
        /// The factor by which each step counts less than the one before it.
        decay: 0.66,
        /// What each move with no step adds to the factor of the next step, against all else.
        /// Without it a line could put off a step for ever, to keep its board tidy.
        impatience: 0.18,
        /// The state of the board matters less and less in this many last moves.
        endgame: 70.0,
        /// For a move that has to wait for the other player's.
        wait: 0.6,
        /// For each move that an idler makes toward a piece. The other player moves too.
        walk: 1.5,
        /// For getting an idler off a square, or the dragon or the horse.
        move_idler: 1.5,
        move_slider: 3.0,
        /// For a piece that no idler can capture without giving check.
        sheltered: 8.0,
        /// For putting a scarce piece where its own king may come to shelter it.
        risky: 2.0,
        /// For having left a scarce piece sheltered.
        stranded: 10.0,
        /// For a move of the dragon, the horse or a king that a piece hinders, or that takes two.
        hindered: 2.8,
        out_of_range: 4.2,
        /// What each move with no step adds to those, as the hindrance may never go away.
        doubt: 0.2,
        /// For each loose piece on the board, and for each move between it and an idler.
        clutter: 0.42,
        clutter_per_move: 0.16,
        /// The factors of that for a needed piece of which there are few, and for one not needed.
        scarce: 1.6,
        unneeded: 0.6,
        /// For each pawn that a player's hand lacks of three.
        few_pawns: 0.4,
        /// For each file that the dragon or the horse cannot reach.
        cramped: 0.1,
        /// For each file between the kings' reach and the next print.
        far_print: 1.0,
        /// For each move between the idlers and the squares of coming steps.
        coverage: 0.15,
        /// What each idler saves.
        idler: 2.2,
        /// For a king on the square of a step, if that is a jump with no free register, or else.
        king_on_jump: 3.2,
        king_on_step: 0.4,
        /// The factor of that for a king beside the square.
        king_beside: 0.4,
        /// The factor for each step that it is early, or for a print, when a king moves anyway.
        king_decay: 0.95,
        king_decay_at_print: 0.5,
        /// How much chance may add to what a resident is expected to save.
        residents_luck: 5.0,
        /// How many uses of a register it counts to write, copy or push it.
        touch: 0.11,
        /// How many uses it counts to build a number in a register.
        building: 0.8,
        /// How many a jump counts, which cannot borrow another rank.
        jump: 2.0,
        /// What it saves if the opening leaves a variable's first value in its register.
        ready_made: 4.5,
        /// How much chance may add to the cost of each register for a variable.
        luck: 1.5,
    }
}
